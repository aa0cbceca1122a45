import { graphql } from '../src/generated';
import type { PostKind, SitemapQuery } from '../src/generated/graphql';
import { hrefOf } from '../src/href';
import { request, type Source } from './request';
import { DECLARATION, element } from './xml';

const SITEMAP = graphql(`
  query Sitemap($site: String!, $kind: PostKind!, $after: String) {
    publication(slug: $site) {
      url
      posts(first: 100, after: $after, filter: { kind: $kind }) {
        nodes { path updatedAt noIndex canonicalUrl }
        pageInfo { hasNextPage endCursor }
      }
    }
  }
`);

/** One sitemap may hold 50,000 addresses. A larger site must split them among several. */
export async function sitemap(source: Source, origin: string): Promise<string> {
  const entries = [...(await entriesOf('PAGE', source, origin)), ...(await entriesOf('POST', source, origin))];
  return `${DECLARATION}<urlset xmlns="http://www.sitemaps.org/schemas/sitemap/0.9">${entries.join('\n')}</urlset>`;
}

async function entriesOf(kind: PostKind, { api, publication }: Source, origin: string): Promise<string[]> {
  const entries: string[] = [];
  let after: string | null = null;
  do {
    const { publication: site }: SitemapQuery = await request(api, SITEMAP, { site: publication, kind, after });
    if (!site) throw new Error(`There is no publication "${publication}".`);
    for (const post of site.posts.nodes) {
      const address = new URL(hrefOf(post), site.url ?? origin).href;
      if (post.noIndex || (post.canonicalUrl ?? address) !== address) continue;
      entries.push(`<url>${element('loc', address)}${element('lastmod', post.updatedAt)}</url>`);
    }
    after = site.posts.pageInfo.hasNextPage ? site.posts.pageInfo.endCursor : null;
  } while (after);
  return entries;
}
