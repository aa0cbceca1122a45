import type { IncomingMessage, ServerResponse } from 'node:http';
import { Readable } from 'node:stream';
import { promisify } from 'node:util';
import { createGzip, gzip } from 'node:zlib';
import type { RequestContext } from '../../graphql/context.js';
import type { MaybePromise } from '../../platform/maybe-promise.js';

/** Below this, compressing takes longer than sending: the whole answer fits TCP's first window anyway. */
const MIN_COMPRESSED_BYTES = 8192;
const GZIP_LEVEL = 4;
/** A longer answer is not copied into one buffer. */
const MAX_JOINED_BYTES = 1_000_000;
const JSON_TYPE = /application\/(?:(graphql-response\+)?json|\*)|\*\/\*/i;
const ACCEPTS_GZIP = /(?:^|,)\s*gzip\s*(?:;\s*q=(?!0(?:\.0*)?\s*(?:,|$))[\d.]+\s*)?(?:,|$)/i;

const compress = promisify(gzip);
const acceptsGzip = ({ headers }: IncomingMessage): boolean => ACCEPTS_GZIP.test(headers['accept-encoding'] ?? '');

/** Yoga's own choice, which it does not tell: the first JSON type that the caller lists. */
export function jsonTypeFor(accept: string | undefined): string | undefined {
  const first = accept ? JSON_TYPE.exec(accept) : [];
  if (!first) return undefined;
  return first[1] ? 'application/graphql-response+json' : 'application/json';
}

/** Sends the head and the body in one write. A large body is compressed, off the event loop. */
export function sendBody({ req, res }: RequestContext, body: string | Buffer): MaybePromise<void> {
  const length = Buffer.byteLength(body);
  if (length < MIN_COMPRESSED_BYTES || !acceptsGzip(req)) {
    return void res.setHeader('Content-Length', length).end(body);
  }
  return compress(body, { level: GZIP_LEVEL }).then((compressed) => {
    res.setHeader('Content-Encoding', 'gzip').setHeader('Content-Length', compressed.length).end(compressed);
  });
}

/** Sends a short body as `sendBody` does, and a long one as fast as the client reads it. */
export function sendChunks(context: RequestContext, chunks: Buffer[]): MaybePromise<void> {
  const { req, res } = context;
  const length = chunks.reduce((sum, chunk) => sum + chunk.length, 0);
  if (length <= MAX_JOINED_BYTES) return sendBody(context, Buffer.concat(chunks, length));
  if (!acceptsGzip(req)) return stream(res.setHeader('Content-Length', length), chunks);
  const compressed = Readable.from(chunks).pipe(createGzip({ level: GZIP_LEVEL }));
  return stream(res.setHeader('Content-Encoding', 'gzip'), compressed);
}

/** Not `pipeline`, whose listeners, with those of the plugins, pass the number at which Node warns of a leak. */
async function stream(res: ServerResponse, chunks: Iterable<Buffer> | AsyncIterable<Buffer>): Promise<void> {
  for await (const chunk of chunks) {
    if (res.destroyed) return;
    if (!res.write(chunk)) await drained(res);
  }
  res.end();
}

/** Resolves when the connection has room for more, or has closed. */
export async function drained(res: ServerResponse): Promise<void> {
  if (!res.writableNeedDrain) return;
  await new Promise<void>((resolve) => {
    const done = (): void => {
      res.off('drain', done).off('close', done);
      resolve();
    };
    res.on('drain', done).on('close', done);
  });
}
