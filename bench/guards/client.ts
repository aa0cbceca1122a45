import { type Agent, type IncomingMessage, request } from 'node:http';
import { Readable } from 'node:stream';
import { json } from 'node:stream/consumers';

export interface Sending {
  /** The caller's address, as a proxy would report it. */
  address: string;
  body: Buffer | AsyncIterable<Buffer>;
  /** For a body in pieces, which is otherwise sent with no declared length. */
  length?: number;
  agent?: Agent;
  headers?: Record<string, string>;
}

export interface Reply {
  status: number;
  /** From the first byte sent to the last byte of the answer. */
  ms: number;
  data?: unknown;
  errors?: { extensions: { code: string; limit?: string } }[];
}

export const encode = (body: object): Buffer => Buffer.from(JSON.stringify(body));

/** Resolves at the head of the answer. Stops sending once that has been read, as a client should. */
export function open(url: string, { address, body, length, agent, ...sending }: Sending): Promise<IncomingMessage> {
  const headers = {
    'Content-Type': 'application/json',
    Accept: 'application/graphql-response+json',
    'X-Forwarded-For': address,
    ...(length && { 'Content-Length': length }),
    ...sending.headers,
  };
  return new Promise((resolve, reject) => {
    const outgoing = request(url, { method: 'POST', headers, agent }, (response) => {
      resolve(response.once('end', () => outgoing.writableFinished || outgoing.destroy()));
    }).on('error', reject);
    if (Buffer.isBuffer(body)) outgoing.end(body);
    else Readable.from(body).pipe(outgoing);
  });
}

export async function send(url: string, sending: Sending): Promise<Reply> {
  const start = performance.now();
  const response = await open(url, sending);
  const answer = (await json(response)) as object;
  return { ...answer, status: response.statusCode ?? 0, ms: performance.now() - start };
}

export function percentile(values: number[], fraction: number): number {
  return values.toSorted((a, b) => a - b)[Math.ceil(fraction * values.length) - 1] ?? Number.NaN;
}
