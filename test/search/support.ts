import { systemContext } from '../../src/core/context.js';
import { indexPublication } from '../../src/features/content/search/job.js';
import type { Client, TestServer } from '../support/server.js';

export const BY_RELEVANCE = 'orderBy: { field: RELEVANCE, direction: DESC }';

/** The slugs in a list that a query finds, the best first. */
export async function found(client: Client, site: { slug: string }, search: string, list = 'posts'): Promise<string[]> {
  const { publication } = await client.data(
    `query ($slug: String!, $search: String) { publication(slug: $slug) {
      list: ${list}(first: 100, filter: { search: $search }, ${BY_RELEVANCE}) { nodes { slug } } } }`,
    { slug: site.slug, search },
  );
  return publication.list.nodes.map((node) => node.slug);
}

/** Asks a publication for something that takes `$query`. */
export async function ask(client: Client, site: { slug: string }, selection: string, query: string): Promise<any> {
  const document = `query ($slug: String!, $query: String!) { publication(slug: $slug) { ${selection} } }`;
  return (await client.data(document, { slug: site.slug, query })).publication;
}

export const suggestion = async (client: Client, site: { slug: string }, query: string) =>
  (await ask(client, site, 'searchSuggestion(query: $query)', query)).searchSuggestion;

/** Published posts in bulk, whose ids rise with `n`. The title and the body are SQL expressions in `n`. */
export async function addPosts(
  { platform }: TestServer,
  site: { id: string },
  [from, to]: [number, number],
  title: string,
  html: string,
) {
  await platform.db.pool.query(
    `INSERT INTO posts (id, publication_id, status, slug, title, title_key, html, reading_minutes)
     SELECT (lpad(to_hex(n), 12, '0') || right(replace($1::uuid::text, '-', ''), 20))::uuid, $1, 'PUBLISHED', n, ${title}, '', ${html}, 1
     FROM generate_series(${from}, ${to}) n`,
    [site.id],
  );
}

export const indexAll = ({ platform }: TestServer, site: { id: string }) =>
  indexPublication(systemContext(platform), site.id);
