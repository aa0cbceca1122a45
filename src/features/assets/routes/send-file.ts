import { pipeline } from 'node:stream/promises';
import contentDisposition from 'content-disposition';
import parseRange from 'range-parser';
import { CatchwordError, type ErrorKind } from '../../../core/errors.js';
import { digestOf } from '../../../core/secret-token.js';
import type { RequestContext } from '../../../graphql/context.js';
import { codeOf } from '../../../platform/startup-error.js';
import { type ByteRange, missingFile, storageOf } from '../../../platform/storage/index.js';
import { chargeAfterwards } from '../../limits/budgets/charge.js';
import { PRICES } from '../../limits/cost/prices.js';

export const RANGE_NOT_SATISFIABLE: ErrorKind = {
  code: 'RANGE_NOT_SATISFIABLE',
  status: 416,
  description: "The `Range` of a download starts past the file's end.",
};

export interface ServedFile {
  key: string;
  name: string;
  mimeType: string;
  size: number;
  isPrivate: boolean;
}

/** A client that reads nothing for this long is dropped. A paused player asks again with a `Range`. */
const STALL_MS = 60_000;
/** Browsers show these with viewers of their own, which run no script of the file's here and fail in a sandbox. */
const PLAYED = /^(?:audio\/|video\/|application\/pdf$)/;
const SHOWN = /^(?:image\/|text\/(?:plain|vtt)$)/;
const NO_SCRIPT =
  "default-src 'none'; style-src 'unsafe-inline'; img-src 'self' data:; font-src data:; media-src 'self'";

/** Writes the file to the socket. The response that it returns is never sent, since Yoga leaves an ended one alone. */
export async function sendFile(context: RequestContext, file: ServedFile): Promise<Response> {
  const { req, res, platform } = context;
  // With the size, since another release of the encoder may make a variant anew.
  const etag = `"${digestOf(`${file.key} ${file.size}`).slice(0, 27)}"`;
  const headers = { ETag: etag, ...sharingHeaders(context, file), ...policyHeader(file) };
  const ifNoneMatch = req.headers['if-none-match'];
  if (ifNoneMatch === '*' || ifNoneMatch?.includes(etag)) return new Response(null, { status: 304, headers });

  const range = rangeOf(context, file, etag);
  const length = range ? range.end - range.start + 1 : file.size;
  const storage = await storageOf(platform);
  const bytes = req.method === 'HEAD' ? [] : await storage.read(file.key, range);
  if (!bytes) throw missingFile(storage, file.key);

  const isInline = PLAYED.test(file.mimeType) || SHOWN.test(file.mimeType);
  res.writeHead(range ? 206 : 200, {
    ...headers,
    'Content-Type': file.mimeType + (file.mimeType.startsWith('text/') ? '; charset=utf-8' : ''),
    'Content-Disposition': contentDisposition(file.name, {
      type: isInline ? 'inline' : 'attachment',
      fallback: file.name.replace(/[^ -~]/g, '_'),
    }),
    'Content-Length': length,
    'Accept-Ranges': 'bytes',
    ...(range && { 'Content-Range': `bytes ${range.start}-${range.end}/${file.size}` }),
  });
  res.setTimeout(STALL_MS, () => res.destroy());
  let sent = 0;
  async function* counted(chunks: AsyncIterable<Buffer>): AsyncGenerator<Buffer> {
    for await (const chunk of chunks) {
      sent += chunk.length;
      yield chunk;
    }
  }
  await pipeline(bytes as AsyncIterable<Buffer>, counted, res).catch((error: unknown) => {
    const hasClientLeft = codeOf(error) === 'ERR_STREAM_PREMATURE_CLOSE';
    if (!hasClientLeft) platform.log.warn({ err: error, requestId: context.requestId }, 'A download broke off');
  });
  await chargeAfterwards(context, Math.round(sent * PRICES.fileByte));
  return new Response();
}

function sharingHeaders({ res }: RequestContext, { isPrivate }: ServedFile): Record<string, string> {
  const embedding = { 'Cross-Origin-Resource-Policy': 'cross-origin' };
  if (isPrivate) return { ...embedding, 'Cache-Control': 'private, no-cache' };
  return {
    ...embedding,
    'Cache-Control': 'public, max-age=31536000, immutable',
    // Fonts, subtitles and canvases need it. A listed origin has been named already.
    'Access-Control-Allow-Origin': String(res.getHeader('Access-Control-Allow-Origin') ?? '*'),
  };
}

/** Enforced even where the server's own policy only reports. In a sandbox, a document has no origin and no script. */
function policyHeader({ mimeType }: ServedFile): Record<string, string> {
  const policy = PLAYED.test(mimeType) ? "script-src 'none'; base-uri 'none'" : `${NO_SCRIPT}; sandbox`;
  return { 'Content-Security-Policy': policy };
}

/** Undefined for the whole file, which RFC 9110 allows as the answer to several ranges or a malformed one. */
function rangeOf({ req }: RequestContext, { size }: ServedFile, etag: string): ByteRange | undefined {
  const { range, 'if-range': ifRange = etag } = req.headers;
  if (req.method !== 'GET' || !range?.startsWith('bytes=') || ifRange !== etag) return undefined;
  // The library refuses a suffix that is longer than the file, where the RFC gives the whole.
  if (Number(/^bytes=-(\d+)$/.exec(range)?.[1]) > size) return { start: 0, end: size - 1 };
  const ranges = parseRange(size, range, { combine: true });
  if (ranges === -1) {
    const headers = { 'Content-Range': `bytes */${size}` };
    throw new CatchwordError(RANGE_NOT_SATISFIABLE, `The file has ${size} bytes.`, { headers });
  }
  return ranges !== -2 && ranges.length === 1 ? ranges[0] : undefined;
}
