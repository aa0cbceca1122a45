// Whether revisions slow readers down: the same posts with none, and with ten each. Then what the draft view costs.
import { parseArgs } from 'node:util';
import { contentOf } from '../src/features/content/history/content.js';
import { POSTS } from '../src/features/content/posts/entity.js';
import { connect } from '../src/platform/postgres/connect.js';
import { compile, sql } from '../src/platform/postgres/sql.js';
import { operationOf, reader } from './compare.js';
import { datasetOf, openBenchPostgres } from './support/dataset.js';
import { type Endpoint, latencies } from './support/load.js';
import type { ServerProcess } from './support/process.js';
import { describeRates, race } from './support/rounds.js';
import { keyHeaders, startCatchword } from './support/servers.js';
import { readWorkloads } from './workloads.js';

const { values: flags } = parseArgs({
  options: {
    posts: { type: 'string', default: '100000' },
    rounds: { type: 'string', default: '5' },
    seconds: { type: 'string', default: '2' },
  },
});
const schedule = { rounds: Number(flags.rounds), seconds: Number(flags.seconds) };
const REVISIONS_EACH = 10;
const PENDING_POSTS = 100;
const DRAFT_SAMPLES = 20;

const FILL = [
  sql`INSERT INTO revisions (id, publication_id, subject_id, started_at, created_at, number, visibility, type, action, content)
    SELECT gen_random_uuid(), publication_id, post.id, updated_at, updated_at, number, visibility, 'Post', 'UPDATED', content
    FROM posts post, LATERAL (SELECT ${contentOf(POSTS)} AS content OFFSET 0) live, generate_series(1, ${REVISIONS_EACH}::int) number`,
  sql`INSERT INTO pending_changes (id, publication_id, updated_at, base_version, type, base, changes)
    SELECT id, publication_id, updated_at, version, 'Post', '{}', '{"@seo_title": "Pending"}' FROM posts
    ORDER BY id DESC LIMIT ${PENDING_POSTS}`,
];

async function run(url: string, ...statements: (string | { text: string })[]): Promise<void> {
  const client = await connect(url);
  try {
    for (const statement of statements) await client.query(statement);
  } finally {
    await client.end();
  }
}

const postgres = await openBenchPostgres();
const running: ServerProcess[] = [];
/** Both sides are fresh copies, so that neither has the tidier tables. */
const COPIES = ['without_history', 'with_history'];
const dropCopies = (): Promise<void> =>
  run(postgres.url, ...COPIES.map((name) => `DROP DATABASE IF EXISTS ${name} WITH (FORCE)`));
try {
  const template = new URL(await datasetOf(postgres, Number(flags.posts))).pathname.slice(1);
  await dropCopies();
  const endpoints: Endpoint[] = [];
  for (const name of COPIES) {
    const url = new URL(`/${name}`, postgres.url).href;
    await run(postgres.url, `CREATE DATABASE ${name} TEMPLATE ${template}`);
    await run(url, ...(name === 'with_history' ? FILL.map(compile) : []), 'VACUUM ANALYZE', 'CHECKPOINT');
    const server = await startCatchword(url, { CATCHWORD_RESPONSE_CACHE: 'off' }, process.execPath);
    running.push(server);
    endpoints.push({ ...server, headers: keyHeaders(url, undefined, process.execPath) });
  }
  const [without, revised] = endpoints as [Endpoint, Endpoint];
  const inDraftView = { ...revised, headers: { ...revised.headers, 'catchword-view': 'draft' } };

  console.log(`${flags.posts} posts. Requests a second, with no revisions and with ${REVISIONS_EACH} for each post`);
  const { a, d } = readWorkloads({});
  for (const workload of [a, d]) {
    const rates = await race(
      [reader('none', without, workload, 'catchword'), reader('ten', revised, workload, 'catchword')],
      schedule,
    );
    const ratio = Number(rates.ten?.median) / Number(rates.none?.median);
    console.log(`${workload.title}: ${describeRates(rates)}, ratio ${ratio.toFixed(2)}`);
  }
  console.log(`\nMedian latency in ms, live and in the draft view, with ${PENDING_POSTS} posts pending`);
  for (const workload of [a, d]) {
    const operation = operationOf(workload, 'catchword');
    const times = await latencies(
      [revised, inDraftView].map((endpoint) => [endpoint, operation]),
      DRAFT_SAMPLES,
    );
    console.log(`${workload.title}: ${times.map((ms) => ms.toFixed(1)).join(', ')}`);
  }
} finally {
  await Promise.all(running.map((server) => server.stop()));
  await dropCopies();
  await postgres.release();
}
