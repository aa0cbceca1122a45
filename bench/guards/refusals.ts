import { setImmediate } from 'node:timers/promises';
import { loadConfig } from '../../src/app/config.js';
import { LIMITS, type LimitName } from '../../src/features/limits/shape/limits.js';
import { REQUEST_OF_SIZE } from '../../test/limits/oversized.js';
import { PUBLICATION } from '../support/dataset.js';
import { encode, percentile, type Reply, type Sending, send } from './client.js';

const FACTOR = 100;
const TRIES = 9;
const PIECE = Buffer.alloc(65_536, ' ');

export interface Refusal {
  input: string;
  /** The limit that the answer named, since so large an input may meet another first. Null if any try got through. */
  refusedBy: string | null;
  medianMs: number;
  slowestMs: number;
}

type Input = () => Pick<Sending, 'body' | 'length'>;

/** It pauses between pieces, or this process would be too busy sending to notice the answer. */
async function* spaces(bytes: number): AsyncIterable<Buffer> {
  for (let left = bytes; left > 0; left -= PIECE.length) yield await setImmediate(PIECE.subarray(0, left));
}

function oversizedInputs(): Map<string, Input> {
  const length = FACTOR * loadConfig({}).limits.maxBodyBytes;
  const inputs = new Map<string, Input>([
    ['body', () => ({ body: spaces(length), length })],
    ['body, streamed', () => ({ body: spaces(length) })],
  ]);
  for (const limit of Object.keys(LIMITS) as LimitName[]) {
    const body = encode(REQUEST_OF_SIZE[limit](FACTOR * LIMITS[limit].maximum));
    inputs.set(limit, () => ({ body }));
  }
  // 500,000 bodies cost just over 3,000,000 points.
  const bodies = 'tags(first: 100) { nodes { posts(first: 100) { nodes { html } } } }';
  const query = `{ publication(slug: "${PUBLICATION}") { authors(first: 50) { nodes { posts(first: 1) { nodes { publication { ${bodies} } } } } } } }`;
  return inputs.set('cost', () => ({ body: encode({ query }) }));
}

/** Each try comes from a new address, so that it meets the limit itself and not a spent budget. */
export async function measureRefusals(url: string): Promise<Refusal[]> {
  const refusals: Refusal[] = [];
  for (const [input, make] of oversizedInputs()) {
    const replies: Reply[] = [];
    for (let attempt = 0; attempt < TRIES; attempt++) {
      replies.push(await send(url, { address: `10.0.${refusals.length}.${attempt}`, ...make() }));
    }
    const limits = replies.map(({ errors }) => errors?.[0]?.extensions.limit);
    const times = replies.map(({ ms }) => ms);
    const refusedBy = limits.every(Boolean) ? String(limits[0]) : null;
    refusals.push({ input, refusedBy, medianMs: percentile(times, 0.5), slowestMs: percentile(times, 1) });
  }
  return refusals;
}
