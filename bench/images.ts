// Usage: npm run build && npx tsx bench/images.ts
// Linux only: it reads each process's memory from /proc.
import { readFileSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import sharp from 'sharp';
import { connect } from '../src/platform/postgres/connect.js';
import { datasetOf, openBenchPostgres, PUBLICATION } from './support/dataset.js';
import { Connection, median } from './support/load.js';
import { keyHeaders, startCatchword } from './support/servers.js';

const PHOTOS = 10;
const MAX_MEGABYTES = 512;
/** Of a small query's median time during the work, over that before it. */
const MAX_SLOWDOWN = 5;
const QUERY = JSON.stringify({ query: `{ publication(slug: "${PUBLICATION}") { posts { nodes { title } } } }` });

/** 6000 by 4000. Every second one is turned, and every third progressive, which costs a decoder the most. */
async function photo(index: number): Promise<Buffer> {
  const noise = { type: 'gaussian', mean: 128, sigma: 30 } as const;
  const small = sharp({ create: { width: 1500, height: 1000, channels: 3, background: 'gray', noise } });
  return sharp(await small.png().toBuffer())
    .resize(6000, 4000)
    .withMetadata({ orientation: index % 2 ? 6 : 1 })
    .jpeg({ quality: 92, progressive: index % 3 === 0 })
    .toBuffer();
}

/** A process and its children, with the pages that they share counted for each. */
function residentMegabytes(pid: number): number {
  try {
    const own = Number(/VmRSS:\s+(\d+)/.exec(readFileSync(`/proc/${pid}/status`, 'utf8'))?.[1] ?? 0) * 1024e-6;
    const children = readFileSync(`/proc/${pid}/task/${pid}/children`, 'utf8').match(/\d+/g) ?? [];
    return children.reduce((sum: number, child) => sum + residentMegabytes(Number(child)), own);
  } catch {
    return 0;
  }
}

async function succeeding(url: string, init?: RequestInit): Promise<Response> {
  const response = await fetch(url, init);
  if (!response.ok) throw new Error(`Status ${response.status}: ${await response.text()}`);
  return response;
}

const photos: Buffer[] = [];
for (let index = 0; index < PHOTOS; index++) photos.push(await photo(index));
const postgres = await openBenchPostgres();
const database = await datasetOf(postgres, 1000);
const server = await startCatchword(database, { CATCHWORD_RESPONSE_CACHE: 'off' }, process.execPath);
const reader = new Connection(server);

async function measure(name: string, work: Promise<unknown>): Promise<{ peak: number; latency: number }> {
  const startedAt = performance.now();
  const latencies: number[] = [];
  let peak = 0;
  let isDone = false;
  const sampling = setInterval(() => {
    peak = Math.max(peak, residentMegabytes(server.pid));
  }, 10);
  const reading = (async () => {
    for (; !isDone; await sleep(20)) {
      const sentAt = performance.now();
      await reader.post(QUERY);
      latencies.push(performance.now() - sentAt);
    }
  })();
  await work.finally(() => {
    isDone = true;
    clearInterval(sampling);
  });
  await reading;
  const [seconds, latency] = [(performance.now() - startedAt) / 1000, median(latencies)];
  console.log(
    `${name.padEnd(8)} ${seconds.toFixed(1)} s, at most ${peak.toFixed(0)} MB, query ${latency.toFixed(1)} ms (slowest ${Math.max(...latencies).toFixed(0)})`,
  );
  return { peak, latency };
}

try {
  const headers = keyHeaders(database, 'assets:write', process.execPath);
  const idle = await measure('Idle', sleep(5000));
  const address = new URL(`/assets?publication=${PUBLICATION}&name=photo.jpg`, server.url).href;
  const uploads = Promise.all(
    photos.map(async (body) => (await succeeding(address, { method: 'POST', headers, body })).json()),
  ) as Promise<{ url: string }[]>;
  const steps = [await measure('Upload', uploads)];
  for (const format of ['jpeg', 'webp', 'avif']) {
    const variants = (await uploads).map(async ({ url }) =>
      (await succeeding(`${url}?w=2560&format=${format}`)).blob(),
    );
    steps.push(await measure(format, Promise.all(variants)));
  }
  if (steps.some(({ peak, latency }) => peak > MAX_MEGABYTES || latency > MAX_SLOWDOWN * idle.latency)) {
    process.exitCode = 1;
  }
} finally {
  await reader.close();
  await server.stop();
  const client = await connect(database);
  await client.query('DELETE FROM assets; DELETE FROM stored_files').finally(() => client.end());
  await postgres.release();
}
