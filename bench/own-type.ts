// The part of `npm run bench` that is about own types: `npx tsx bench/own-type.ts [ENTRIES]`.
import { deleteWritten } from './compare.js';
import { measureOwnType } from './own-type/measure.js';
import { datasetOf, openBenchPostgres } from './support/dataset.js';

const count = Number(process.argv[2] ?? 1_000_000);
const postgres = await openBenchPostgres();
try {
  const database = await datasetOf(postgres, count);
  await deleteWritten(database);
  console.log(JSON.stringify(await measureOwnType(database, count * 0.9, { rounds: 9, seconds: 2 }, process.execPath)));
} finally {
  await postgres.release();
}
