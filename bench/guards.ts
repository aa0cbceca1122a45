// Usage: npm run build && npx tsx bench/guards.ts [SECONDS OF FLOOD]
import { encode, send } from './guards/client.js';
import { type Flood, measureFlood } from './guards/flood.js';
import { type LoadFigures, measureLoads } from './guards/loads.js';
import { measureRefusals, type Refusal } from './guards/refusals.js';
import { withServer } from './guards/server.js';
import { datasetOf, openBenchPostgres, PUBLICATION } from './support/dataset.js';

const POSTS = 10_000;
const HEAP_MEGABYTES = 256;
/** What the default limit on an answer needs. */
const LOADS_HEAP_MEGABYTES = 512;
const MAX_REFUSAL_MS = 50;

interface GuardFigures {
  refusals: Refusal[];
  flood: Flood;
  loads: LoadFigures[];
  /** How many posts one address read, 100 a page with bodies, authors and tags, before the end or a refusal. */
  postsBuilt: number;
  /** The targets that were missed, in words. */
  misses: string[];
}

/** Measures a production server that has the default limits and a small heap. */
async function measureGuards(floodSeconds = 20): Promise<GuardFigures> {
  const postgres = await openBenchPostgres();
  try {
    const database = await datasetOf(postgres, POSTS);
    const loads = await measureLoads(postgres.url, database, LOADS_HEAP_MEGABYTES);
    return await withServer(database, HEAP_MEGABYTES, async ({ url }) => {
      const postsBuilt = await buildSite(url);
      const refusals = await measureRefusals(url);
      const flood = await measureFlood(url, floodSeconds);
      const misses = refusals
        .filter(({ refusedBy, slowestMs }) => !refusedBy || slowestMs > MAX_REFUSAL_MS)
        .map(({ input }) => `${input}: not always refused within ${MAX_REFUSAL_MS} ms`);
      if (flood.flooded.errors > 0) misses.push(`The well-behaved caller had ${flood.flooded.errors} errors`);
      if (postsBuilt < POSTS) misses.push(`The static build was refused after ${postsBuilt} posts`);
      misses.push(...loads.flatMap(({ load, misses }) => misses.map((miss) => `${load}: ${miss}`)));
      return { refusals, flood, loads, postsBuilt, misses };
    });
  } finally {
    await postgres.release();
  }
}

interface SitePage {
  publication: { posts: { nodes: unknown[]; pageInfo: { hasNextPage: boolean; endCursor: string } } };
}

async function buildSite(url: string): Promise<number> {
  const query = `query ($after: String) { publication(slug: "${PUBLICATION}") { posts(first: 100, after: $after) {
    pageInfo { hasNextPage endCursor }
    nodes { id slug title html publishedAt authors { name slug } tags(first: 100) { nodes { name slug } } } } } }`;
  let count = 0;
  for (let after: string | undefined; ; ) {
    const { data, errors } = await send(url, { address: '192.0.2.3', body: encode({ query, variables: { after } }) });
    if (errors) return count;
    const { nodes, pageInfo } = (data as SitePage).publication.posts;
    count += nodes.length;
    if (!pageInfo.hasNextPage) return count;
    after = pageInfo.endCursor;
  }
}

const figures = await measureGuards(process.argv[2] ? Number(process.argv[2]) : undefined);
const rounded = JSON.stringify(figures, (_key, value) => (typeof value === 'number' ? +value.toFixed(1) : value));
const { refusals, flood, loads, postsBuilt, misses }: GuardFigures = JSON.parse(rounded);
console.log(`Input at 100 times each limit, with a heap of ${HEAP_MEGABYTES} MB`);
console.table(refusals);
console.log('A well-behaved caller');
console.table({ alone: flood.alone, flooded: flood.flooded });
console.log('The flood, by HTTP status:', flood.statuses);
console.log(`A static build read ${postsBuilt} of ${POSTS} posts`);
console.log(`A well-behaved caller beside each load, with a heap of ${LOADS_HEAP_MEGABYTES} MB`);
console.table(Object.fromEntries(loads.map(({ load, reader }) => [load, reader])));
for (const { load, outcomes } of loads) console.log(`${load}:`, outcomes);
for (const miss of misses) console.log(`Missed: ${miss}`);
process.exitCode = misses.length > 0 ? 1 : 0;
