import assert from 'node:assert/strict';
import { fileURLToPath } from 'node:url';
import { registryOf } from '../../src/app/project.js';
import { ANONYMOUS } from '../../src/core/actor.js';
import type { EntryType } from '../../src/features/content/entries/entry-type.js';
import { entryList, entryListing } from '../../src/features/content/entries/list.js';
import { connect } from '../../src/platform/postgres/connect.js';
import { cursorInList } from '../support/cursors.js';
import { PUBLICATION } from '../support/dataset.js';
import { ask, type Endpoint, latencies } from '../support/load.js';
import { type Contender, describeRates, race, type Schedule } from '../support/rounds.js';
import { keyHeaders, runCatchword, startCatchword } from '../support/servers.js';
import project from './project.js';

const PROJECT = { CATCHWORD_CONFIG: fileURLToPath(new URL('project.ts', import.meta.url)) };

/** The selection of workload (a). */
const pageOf = (plural: string, variables = '', args = ''): string => `query ($after: String ${variables}) {
  publication(slug: "${PUBLICATION}") { page: ${plural}(first: 20, after: $after ${args}) {
    nodes { slug title publishedAt author { name } } pageInfo { hasNextPage endCursor } } } }`;

type Answer = { publication: { page: { nodes: { slug: string }[] } } };
const nodesOf = (answer: Answer): { slug: string }[] => answer.publication.page.nodes;

/** Measures one server, which has the posts of a dataset and an entry for each. */
export async function measureOwnType(
  databaseUrl: string,
  deepRow: number,
  schedule: Schedule,
  node: string,
): Promise<{ ownTypeVsPosts: number; ownTypeDeepOverFirst: number }> {
  await copyPostsToEntries(databaseUrl);
  // Building the indexes takes longer than a server is given to start.
  runCatchword(databaseUrl, 'migrate', { node, env: PROJECT });
  await analyze(databaseUrl);
  const headers = keyHeaders(databaseUrl, 'posts:read,drafts:read,articles:read', node, PROJECT);
  const running = await startCatchword(databaseUrl, { ...PROJECT, CATCHWORD_RESPONSE_CACHE: 'off' }, node);
  try {
    const server = { ...running, headers };
    return {
      ownTypeVsPosts: await compareRates(server, schedule),
      ownTypeDeepOverFirst: await compareDepths(server, databaseUrl, deepRow),
    };
  } finally {
    await running.stop();
  }
}

async function compareRates(endpoint: Endpoint, schedule: Schedule): Promise<number> {
  const firstPage = async (plural: string): Promise<unknown> => nodesOf(await ask(endpoint, { query: pageOf(plural) }));
  assert.deepEqual(await firstPage('articles'), await firstPage('posts'));
  const contenders = ['posts', 'articles'].map((name): Contender => {
    const body = JSON.stringify({ query: pageOf(name) });
    return { name, endpoint, task: (connection) => connection.post(body) };
  });
  const rates = await race(contenders, schedule);
  console.log(`\nPages a second, of posts and of an own type: ${describeRates(rates)}`);
  return Number(rates.articles?.median) / Number(rates.posts?.median);
}

/** The worst ratio of the deep page's latency to the first page's, in the orders by declared fields. */
async function compareDepths(server: Endpoint, databaseUrl: string, row: number): Promise<number> {
  const registry = registryOf(project);
  const type = registry.collections.get('Article') as EntryType;
  const query = pageOf('articles', '$orderBy: ArticleOrder', 'orderBy: $orderBy');
  const ratios: number[] = [];
  console.log(`Median latency in ms of an own type: the first page, the page at row ${row}, their ratio`);
  for (const field of ['RATING', 'TITLE']) {
    for (const direction of ['ASC', 'DESC'] as const) {
      const orderBy = { field, direction };
      const list = entryList(type, entryListing(registry, type), { orderBy }, ANONYMOUS);
      const { after, nextSlug } = await cursorInList(databaseUrl, list, row);
      const [first, deep] = [
        { query, variables: { orderBy } },
        { query, variables: { orderBy, after } },
      ];
      assert.equal(nodesOf(await ask(server, deep))[0]?.slug, nextSlug);
      const [firstMs = 0, deepMs = 0] = await latencies(
        [
          [server, first],
          [server, deep],
        ],
        300,
      );
      ratios.push(deepMs / firstMs);
      const figures = [firstMs, deepMs, deepMs / firstMs].map((figure) => figure.toFixed(2).padStart(8));
      console.log(`${`${field} ${direction}`.padEnd(28)}${figures.join('')}`);
    }
  }
  return Math.max(...ratios);
}

/** Once for each dataset. A rating is one of a thousand, so ties are long, and one entry in 50 has none. */
async function copyPostsToEntries(databaseUrl: string): Promise<void> {
  const client = await connect(databaseUrl);
  try {
    if ((await client.query('SELECT FROM entries LIMIT 1')).rowCount) return;
    process.stderr.write('Building an entry for each post\n');
    await client.query(`
      SET session_replication_role = replica;
      INSERT INTO entries (id, publication_id, type, status, slug, published_at, updated_at, custom, custom_nested)
      SELECT overlay(id::text PLACING '5' FROM 36)::uuid, publication_id, 'Article', post.status, slug, post.published_at, post.updated_at,
        jsonb_strip_nulls(jsonb_build_object('title', title, 'excerpt', auto_excerpt, 'author', author_id,
          'rating', CASE WHEN hashtext(slug) % 50 <> 0 THEN abs(hashtext(title) % 1000) END)),
        jsonb_build_object('body', jsonb_build_object('markdown', substr(html, 4, length(html) - 7), 'html', html))
      FROM posts post JOIN post_authors ON post_id = post.id ORDER BY post.id;
      INSERT INTO content_references SELECT id, 'Article.author', (custom ->> 'author')::uuid FROM entries;
      INSERT INTO post_counts (scope_id, kind, count)
      SELECT entry_scope(publication_id, type, visibility), 'POST', count(*) FROM entries GROUP BY 1`);
  } finally {
    await client.end();
  }
}

/** An index on an expression has no statistics until then. */
async function analyze(databaseUrl: string): Promise<void> {
  const client = await connect(databaseUrl);
  await client.query('VACUUM ANALYZE entries, content_references').finally(() => client.end());
}
