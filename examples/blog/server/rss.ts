import { graphql } from '../src/generated';
import { hrefOf } from '../src/href';
import { request, type Source } from './request';
import { DECLARATION, element } from './xml';

const FEED = graphql(`
  query Feed($site: String!) {
    publication(slug: $site) {
      title description url language copyright
      posts(first: 20) {
        nodes {
          id path title excerpt html publishedAt
          authors { name }
          tags(first: 10) { nodes { name } }
        }
      }
    }
  }
`);

export async function rss({ api, publication }: Source, origin: string): Promise<string> {
  const { publication: site } = await request(api, FEED, { site: publication });
  if (!site) throw new Error(`There is no publication "${publication}".`);
  const base = site.url ?? origin;

  // The id outlives a change of path, so a reader never shows a post twice. A members' post has no `html` here.
  const items = site.posts.nodes.map(
    (post) => `<item>
      <guid isPermaLink="false">${post.id}</guid>
      ${element('title', post.title)}
      ${element('link', new URL(hrefOf(post), base).href)}
      ${element('pubDate', post.publishedAt && new Date(post.publishedAt).toUTCString())}
      ${post.authors.map(({ name }) => element('dc:creator', name)).join('')}
      ${post.tags.nodes.map(({ name }) => element('category', name)).join('')}
      ${element('description', post.html ?? element('p', post.excerpt))}
    </item>`,
  );

  return `${DECLARATION}
    <rss version="2.0" xmlns:dc="http://purl.org/dc/elements/1.1/"><channel>
      ${element('title', site.title)}
      ${element('link', base)}
      ${element('description', site.description ?? site.title)}
      ${element('language', site.language)}
      ${element('copyright', site.copyright)}
      ${items.join('')}
    </channel></rss>`;
}
