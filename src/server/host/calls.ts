import type { IncomingMessage } from 'node:http';
import { isIP } from 'node:net';
import { json } from 'node:stream/consumers';
import type { FormattedExecutionResult } from 'graphql';
import type { Platform } from '../../platform/platform.js';
import { endToEndHeaders, sendInProcess } from '../in-process.js';
import { refuseIfClosing } from '../request-context.js';
import { GRAPHQL_PATH } from '../routes.js';
import { problemBeforePipeline } from './handler.js';

export interface CallOptions {
  /**
   * The IP address of the other end of the caller's connection. Calls without one share one anonymous budget, no
   * forwarding header counts for them, and a key that is bound to addresses refuses them.
   */
  address?: string;
}

export interface Operation extends CallOptions {
  query?: string;
  /** Names a trusted document, in place of `query`. */
  documentId?: string;
  operationName?: string;
  variables?: Record<string, unknown>;
  extensions?: Record<string, unknown>;
  /** Credentials go here, as over HTTP. Without any, the caller is anonymous. */
  headers?: ConstructorParameters<typeof Headers>[0];
  signal?: AbortSignal;
}

const BODILESS_STATUSES = [204, 205, 304];

export async function fetchInProcess(
  platform: Platform,
  request: Request,
  options: CallOptions = {},
): Promise<Response> {
  try {
    refuseIfClosing(platform);
  } catch (error) {
    return problemBeforePipeline(platform, error);
  }
  const { protocol, host, pathname, search } = new URL(request.url);
  const answer = await sendInProcess(platform, {
    method: request.method,
    url: pathname + search,
    headers: { host, ...Object.fromEntries(request.headers) },
    body: request.body ?? undefined,
    from: { address: checked(options.address), isEncrypted: protocol === 'https:' },
    signal: request.signal,
  });
  const status = answer.statusCode ?? 500;
  const headers = Object.entries(endToEndHeaders(answer.headers)).flatMap(([name, values]) =>
    [values].flat().map((value): [string, string] => [name, value]),
  );
  if (request.method !== 'HEAD' && !BODILESS_STATUSES.includes(status)) {
    return new Response(webStreamOf(answer), { status, headers });
  }
  answer.resume();
  return new Response(null, { status, headers });
}

/** Node 20's `Readable.toWeb` buffers thousands of chunks, and `ReadableStream.from` cannot cancel a waiting read. */
function webStreamOf(answer: IncomingMessage): ReadableStream<Uint8Array> {
  const chunks = answer[Symbol.asyncIterator]();
  return new ReadableStream({
    async pull(stream): Promise<void> {
      const { done, value } = await chunks.next();
      if (done) stream.close();
      else stream.enqueue(value);
    },
    cancel: () => void answer.destroy(),
  });
}

export async function executeInProcess<Data>(
  platform: Platform,
  operation: Operation,
): Promise<FormattedExecutionResult<Data>> {
  refuseIfClosing(platform);
  const { query, documentId, operationName, variables, extensions, headers, address, signal } = operation;
  const answer = await sendInProcess(platform, {
    method: 'POST',
    url: GRAPHQL_PATH,
    // A host may pass on all the headers of its own request, whose body and answer are not these.
    headers: {
      ...Object.fromEntries(new Headers(headers)),
      'content-type': 'application/json',
      accept: 'application/graphql-response+json',
      'content-encoding': undefined,
      'accept-encoding': undefined,
      'x-forwarded-proto': undefined,
    },
    body: JSON.stringify({ query, documentId, operationName, variables, extensions }),
    from: { address: checked(address) },
    signal,
  });
  if (/^application\/(?:graphql-response\+)?json/.test(answer.headers['content-type'] ?? '')) {
    return (await json(answer)) as FormattedExecutionResult<Data>;
  }
  answer.destroy();
  throw new Error(`Expected a GraphQL result, but got ${answer.statusCode} ${answer.statusMessage}.`);
}

function checked(address: string | undefined): string | undefined {
  if (address === undefined || isIP(address) !== 0) return address;
  throw new TypeError('`address` must be one IP address, without a port.');
}
