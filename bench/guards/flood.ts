import { Agent } from 'node:http';
import { setTimeout as sleep } from 'node:timers/promises';
import { PUBLICATION } from '../support/dataset.js';
import { encode, percentile, send } from './client.js';

const FLOOD_CONNECTIONS = 300;
const POLITE_PAUSE_MS = 20;

export interface Calls {
  requests: number;
  errors: number;
  medianMs: number;
  p99Ms: number;
  slowestMs: number;
}

export interface Flood {
  /** The well-behaved caller, first by itself and then beside the flood. */
  alone: Calls;
  flooded: Calls;
  /** How many of the flood's requests got each HTTP status. */
  statuses: Record<string, number>;
}

/** The variable keeps the response cache from answering, so that every request competes for the database. */
function onSite(selection: string, unique: number): Buffer {
  return encode({ query: `{ publication(slug: "${PUBLICATION}") { ${selection} } }`, variables: { unique } });
}

const PAGE = 'posts(first: 20) { nodes { title author { name } } }';

/** In turn: a dear read, a deep page, a search, a document that is never the same twice, and an invalid one. */
function floodBody(count: number): Buffer {
  const selections = [
    'posts(first: 100) { nodes { html tags { nodes { name } } comments { nodes { html } } } }',
    'posts(offset: 9000) { totalCount nodes { title } }',
    `posts(filter: { search: "w${count % 1000}" }) { totalCount nodes { title } }`,
    `a${count}: title`,
    `nothing${count}`,
  ];
  return onSite(selections[count % selections.length] ?? '', count);
}

export async function callPolitely(url: string, isOver: () => boolean): Promise<Calls> {
  const times: number[] = [];
  let errors = 0;
  while (!isOver()) {
    const reply = await send(url, { address: '192.0.2.1', body: onSite(PAGE, performance.now()) }).catch(() => null);
    if (reply?.status !== 200 || reply.errors) errors++;
    times.push(reply?.ms ?? Number.POSITIVE_INFINITY);
    await sleep(POLITE_PAUSE_MS);
  }
  return {
    requests: times.length,
    errors,
    medianMs: percentile(times, 0.5),
    p99Ms: percentile(times, 0.99),
    slowestMs: percentile(times, 1),
  };
}

/** One address that starts with a full budget and ignores `Retry-After`. */
async function flood(url: string, until: number): Promise<Flood['statuses']> {
  const agent = new Agent({ keepAlive: true, maxFreeSockets: FLOOD_CONNECTIONS });
  const statuses: Flood['statuses'] = {};
  let count = 0;
  const connection = async (): Promise<void> => {
    while (performance.now() < until) {
      const reply = await send(url, { address: '192.0.2.2', body: floodBody(count++), agent }).catch(() => null);
      const status = reply?.status ?? 'no answer';
      statuses[status] = (statuses[status] ?? 0) + 1;
    }
  };
  await Promise.all(Array.from({ length: FLOOD_CONNECTIONS }, connection));
  agent.destroy();
  return statuses;
}

export async function measureFlood(url: string, seconds: number): Promise<Flood> {
  const start = performance.now();
  const alone = await callPolitely(url, () => performance.now() > start + (seconds * 1000) / 4);
  const until = performance.now() + seconds * 1000;
  const [flooded, statuses] = await Promise.all([
    callPolitely(url, () => performance.now() > until),
    flood(url, until),
  ]);
  return { alone, flooded, statuses };
}
