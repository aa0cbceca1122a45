import { execFileSync } from 'node:child_process';
import { cpus } from 'node:os';
import { parseArgs } from 'node:util';
import { deepCursors, deleteWritten, type Endpoints, operationOf, reader, readers, writers } from './compare.js';
import { measureDeepPaging } from './deep-paging.js';
import { measureOwnType } from './own-type/measure.js';
import { measureCommonWord, measureSlowQueries } from './slow-queries.js';
import { datasetOf, openBenchPostgres } from './support/dataset.js';
import { CONNECTIONS, latencies } from './support/load.js';
import type { ServerProcess } from './support/process.js';
import { describeRates, type Rate, race } from './support/rounds.js';
import {
  installPeers,
  keyHeaders,
  NODE,
  POOL_SIZE,
  prepareForPeers,
  startCatchword,
  startPeer,
} from './support/servers.js';
import { readWorkloads } from './workloads.js';

const { values: flags } = parseArgs({
  options: {
    json: { type: 'boolean', default: false },
    posts: { type: 'string', default: '1000000' },
    rounds: { type: 'string', default: '5' },
    seconds: { type: 'string', default: '2' },
  },
});
const postCount = Number(flags.posts);
const deepRow = postCount * 0.9;
const schedule = { rounds: Number(flags.rounds), seconds: Number(flags.seconds) };
const LATENCY_SAMPLES = 1000;

const running: ServerProcess[] = [];
async function started(starting: Promise<ServerProcess>): Promise<ServerProcess> {
  const server = await starting;
  running.push(server);
  return server;
}

installPeers();
const postgres = await openBenchPostgres();
try {
  const [database, smallDatabase] = [await datasetOf(postgres, postCount), await datasetOf(postgres, postCount / 10)];
  await deleteWritten(database);
  await prepareForPeers(database);
  await prepareForPeers(smallDatabase);
  const uncached = { CATCHWORD_RESPONSE_CACHE: 'off' };
  const endpoints: Endpoints = {
    catchword: { ...(await started(startCatchword(database, uncached))), headers: keyHeaders(database) },
    postgraphile: await started(startPeer('postgraphile', database)),
    textbook: await started(startPeer('textbook', database)),
    floor: await started(startPeer('floor', database)),
  };
  const { catchword } = endpoints;
  const cached = await started(startCatchword(database));
  const workloads = readWorkloads(await deepCursors(database, endpoints.postgraphile, deepRow));

  console.log(`${cpus().length} x ${cpus()[0]?.model}, Node ${String(execFileSync(NODE, ['-v'])).trim()}`);
  console.log(`${postCount} posts, pools of ${POOL_SIZE}, ${CONNECTIONS} connections`);
  console.log(`\nRequests a second: median (lowest to highest) of ${schedule.rounds} rounds of ${schedule.seconds} s`);
  const rates: Record<string, Record<string, Rate>> = {};
  for (const [key, workload] of Object.entries(workloads)) {
    const contenders = await readers(workload, endpoints);
    if (key === 'a') contenders.push(reader('cached', cached, workload, 'catchword'));
    rates[key] = await race(contenders, schedule);
    console.log(`(${key}) ${workload.title}: ${describeRates(rates[key])}`);
  }

  console.log(`\nMedian latency in ms: the first page, the page at row ${deepRow}, their ratio`);
  const deepPages = await measureDeepPaging(catchword, database, deepRow);
  for (const { order, tag, firstMs, deepMs, ratio } of deepPages) {
    console.log(`${`${order}${tag ? ', one tag' : ''}`.padEnd(28)}${columns(firstMs, deepMs, ratio)}`);
  }
  const [firstMs = 0, deepMs = 0] = await latencies(
    [workloads.a, workloads.b].map((workload) => [catchword, operationOf(workload, 'catchword')]),
    LATENCY_SAMPLES,
  );
  console.log(`${'(a) and (b)'.padEnd(28)}${columns(firstMs, deepMs, deepMs / firstMs)}`);

  console.log(`\nMedian latency in ms: at ${postCount / 10} posts, at ${postCount}, their ratio`);
  // Two fresh processes, so that neither has the warmer code.
  const small = { ...(await started(startCatchword(smallDatabase, uncached))), headers: keyHeaders(smallDatabase) };
  const large = { ...(await started(startCatchword(database, uncached))), headers: catchword.headers };
  const growth: number[] = [];
  for (const key of ['a', 'c', 'd', 'e'] as const) {
    const operation = operationOf(workloads[key], 'catchword');
    const [smallMs = 0, largeMs = 0] = await latencies(
      [small, large].map((server) => [server, operation]),
      LATENCY_SAMPLES,
    );
    growth.push(largeMs / smallMs);
    console.log(`${`(${key})`.padEnd(28)}${columns(smallMs, largeMs, largeMs / smallMs)}`);
  }

  const commonOverRareWord = await measureCommonWord(catchword, workloads.f);

  console.log('\nMedian latency in ms of what no index answers');
  for (const { title, outcome } of await measureSlowQueries(catchword)) console.log(`${title.padEnd(52)}${outcome}`);

  const ownType = await measureOwnType(database, deepRow, schedule, NODE);

  // Last, because it changes the data.
  console.log(
    `\n(g) Posts created and published a second: ${describeRates(await race(writers(endpoints), schedule))}\n`,
  );
  await deleteWritten(database);

  const ratio = (key: string, ours: string, theirs: string): number =>
    Number(rates[key]?.[ours]?.median) / Number(rates[key]?.[theirs]?.median);
  const figures = Object.entries({
    vsPostgraphile: Math.min(...['a', 'b', 'c', 'd'].map((key) => ratio(key, 'catchword', 'postgraphile'))),
    vsTextbook: ratio('a', 'catchword', 'textbook'),
    vsFloor: ratio('a', 'catchword', 'floor'),
    cachedVsPostgraphile: ratio('a', 'cached', 'postgraphile'),
    searchVsPostgraphile: ratio('f', 'catchword', 'postgraphile'),
    commonOverRareWord,
    deepOverFirst: deepMs / firstMs,
    deepOverFirstInAnyOrder: Math.max(...deepPages.map((page) => page.ratio)),
    ...ownType,
    growth10x: Math.max(...growth),
  }).map(([name, value]) => [name, Number(value.toFixed(2))] as const);
  if (flags.json) console.log(JSON.stringify(Object.fromEntries(figures)));
  else for (const [name, value] of figures) console.log(`${name.padEnd(28)}${columns(value)}`);
} finally {
  await Promise.all(running.map((server) => server.stop()));
  await postgres.release();
}

function columns(...numbers: number[]): string {
  return numbers.map((number) => number.toFixed(2).padStart(8)).join('');
}
