// The part of `npm run bench` that is about search: `npx tsx bench/search.ts [POSTS]`.
import { deleteWritten, type Endpoints, readers } from './compare.js';
import { measureCommonWord, measureSlowQueries } from './slow-queries.js';
import { datasetOf, openBenchPostgres } from './support/dataset.js';
import type { ServerProcess } from './support/process.js';
import { describeRates, race } from './support/rounds.js';
import { installPeers, keyHeaders, prepareForPeers, startCatchword, startPeer } from './support/servers.js';
import { readWorkloads } from './workloads.js';

installPeers();
const postgres = await openBenchPostgres();
const running: ServerProcess[] = [];
try {
  const database = await datasetOf(postgres, Number(process.argv[2] ?? 1_000_000));
  await deleteWritten(database);
  await prepareForPeers(database);
  running.push(await startCatchword(database, { CATCHWORD_RESPONSE_CACHE: 'off' }));
  running.push(await startPeer('postgraphile', database));
  const catchword = { ...running[0], headers: keyHeaders(database) } as Endpoints['catchword'];

  const { f } = readWorkloads({});
  const workload = { ...f, queries: { catchword: f.queries.catchword, postgraphile: f.queries.postgraphile } };
  const endpoints = { catchword, postgraphile: running[1] } as Endpoints;
  const rates = await race(await readers(workload, endpoints), { rounds: 5, seconds: 2 });
  console.log(`(f) ${f.title}, requests a second: ${describeRates(rates)}`);
  for (const { title, outcome } of await measureSlowQueries(catchword)) console.log(`${title.padEnd(52)}${outcome} ms`);

  const searchVsPostgraphile = Number(rates.catchword?.median) / Number(rates.postgraphile?.median);
  const commonOverRareWord = await measureCommonWord(catchword, f);
  console.log(JSON.stringify({ searchVsPostgraphile, commonOverRareWord }));
} finally {
  await Promise.all(running.map((server) => server.stop()));
  await postgres.release();
}
