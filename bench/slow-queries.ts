import { MAX_OFFSET } from '../src/core/paging/arguments.js';
import { PUBLICATION } from './support/dataset.js';
import { type Endpoint, latencies } from './support/load.js';
import type { ReadWorkload } from './workloads.js';

/** Nearly every post has this word. */
const COMMON = 'filter: { search: "w0" }';
const BY_RELEVANCE = 'orderBy: { field: RELEVANCE, direction: DESC }';

const LISTS = {
  'The deepest offset': `posts(offset: ${MAX_OFFSET}) { nodes { title } }`,
  'The commonest word, newest first': `posts(${COMMON}) { nodes { title } }`,
  'The commonest word, counted': `posts(${COMMON}) { totalCount }`,
  'A word of one post in 70, by relevance': `posts(filter: { search: "w400" }, ${BY_RELEVANCE}) { nodes { title } }`,
  'The same, newest first': 'posts(filter: { search: "w400" }) { nodes { title } }',
  'A rare word, newest first': 'posts(filter: { search: "w15000" }) { nodes { title } }',
  'A word that no post has, newest first': 'posts(filter: { search: "absent" }) { nodes { title } }',
  'A phrase of two common words, by relevance': `posts(filter: { search: "\\"w1 w2\\"" }, ${BY_RELEVANCE}) { nodes { title } }`,
  'A prefix across types, with passages': 'search(query: "w150*") { nodes { title passage } }',
  'A suggestion': 'searchSuggestion(query: "mispelling")',
};

/** Times the queries whose work grows with the data. One that passes the statement time-out gives its error code. */
export async function measureSlowQueries(server: Endpoint): Promise<{ title: string; outcome: string }[]> {
  const results = [];
  for (const [title, list] of Object.entries(LISTS)) {
    const outcome = await latencies(
      [[server, { query: `{ publication(slug: "${PUBLICATION}") { ${list} } }` }]],
      3,
    ).then(
      ([ms = 0]) => ms.toFixed(0),
      (error: Error) => (error.message.includes('UNAVAILABLE') ? 'UNAVAILABLE' : Promise.reject(error)),
    );
    results.push({ title, outcome });
  }
  return results;
}

/** How many times as long the search workload takes for the commonest word as for one of its own rare ones. */
export async function measureCommonWord(server: Endpoint, { queries }: ReadWorkload): Promise<number> {
  const [rareMs = 0, commonMs = 0] = await latencies(
    ['w15000', 'w0'].map((words) => [server, { query: queries.catchword ?? '', variables: { words } }]),
    200,
  );
  console.log(
    `\nMedian latency by relevance: ${rareMs.toFixed(1)} ms for a rare word, ${commonMs.toFixed(1)} ms for the commonest`,
  );
  return commonMs / rareMs;
}
