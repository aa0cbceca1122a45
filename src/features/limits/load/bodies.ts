import type { IncomingMessage } from 'node:http';
import { CatchwordError } from '../../../core/errors.js';
import type { RequestContext } from '../../../graphql/context.js';
import { andThen } from '../../../platform/maybe-promise.js';
import { defineService } from '../../../platform/services.js';
import { streamsBody } from '../../../server/routes.js';
import { networkOf } from '../caller.js';
import { limitSettings } from '../settings.js';
import { ConcurrencyLimiter, overloaded } from './concurrency-limiter.js';

declare module '../../../graphql/context.js' {
  interface RequestContext {
    /** The size of the request's body. */
    bodyBytes?: number;
    /** Set once `boundedBody` has taken the body from the socket. */
    body?: Promise<Buffer<ArrayBuffer>>;
    /** What `streamedBody` must do before it ends. */
    bodyCheck?: BodyCheck;
    /** Settles when the operation has ended, which may be long after its client has left. It holds the body till then. */
    operationEnd?: Promise<void>;
  }
}

/** Closing at once would reset the connection before a client that is still sending has read its answer. */
const LINGER_MS = 5000;

/** A body up to this size is cheap to hold and to parse, whatever is in it. */
export const LARGE_BODY_BYTES = 100_000;
/** How many bodies of the largest size one process holds at once. */
export const LARGEST_BODIES_HELD = 16;

export function takesBody({ method }: IncomingMessage): boolean {
  return method !== 'GET' && method !== 'HEAD';
}

export function mayBeLarge(req: IncomingMessage): boolean {
  if (!takesBody(req)) return false;
  const { headers } = req;
  return headers['transfer-encoding'] !== undefined || Number(headers['content-length']) > LARGE_BODY_BYTES;
}

export function checkDeclaredSize(context: RequestContext): void {
  checkSize(context, Number(context.req.headers['content-length'] ?? 0));
}

/** The body as it was sent, read once for all who ask. One that is too large is refused as early as can be told. */
export function boundedBody(context: RequestContext): Promise<Buffer<ArrayBuffer>> {
  const read = async (): Promise<Buffer<ArrayBuffer>> => {
    checkDeclaredSize(context);
    const { chunks, length } = await bodyReader(context.platform).read(context);
    checkSize(context, length);
    return Buffer.concat(chunks);
  };
  context.body ??= read();
  return context.body;
}

export interface BodyCheck {
  update(chunk: Buffer): void;
  /** Refuses the body by throwing. */
  end(): void;
}

/** Checks the body now or, if the route streams it, before that stream ends. */
export async function checkBody(context: RequestContext, check: BodyCheck): Promise<void> {
  if (streamsBody(context)) {
    context.bodyCheck = check;
    return;
  }
  check.update(await boundedBody(context));
  check.end();
}

/** The body of a route with `streamsBody`. Its reader bounds it, and must not act on it before its end. */
export async function* streamedBody(context: RequestContext): AsyncGenerator<Buffer> {
  const { req, bodyCheck } = context;
  context.bodyBytes = 0;
  try {
    // A reader that gives up must leave the connection open for its answer.
    for await (const chunk of req.iterator({ destroyOnReturn: false })) {
      context.bodyBytes += chunk.length;
      bodyCheck?.update(chunk);
      yield chunk;
    }
  } catch (cause) {
    throw new CatchwordError('BAD_REQUEST', 'The request body was cut off.', { cause });
  }
  bodyCheck?.end();
}

/** Throws away what is left of the body, for a few seconds at most. */
export function discardBody({ req }: RequestContext): void {
  req.resume();
  if (!req.complete) setTimeout(() => req.complete || req.destroy(), LINGER_MS).unref();
}

function checkSize(context: RequestContext, actual: number): void {
  const maximum = limitSettings.of(context.platform.config).maxBodyBytes;
  context.bodyBytes = actual;
  if (actual <= maximum) return;
  discardBody(context);
  throw new CatchwordError(
    'PAYLOAD_TOO_LARGE',
    `The request body has at least ${actual} bytes, over the limit of ${maximum}.`,
    { extensions: { limit: 'body', maximum, actual } },
  );
}

const bodyReader = defineService(({ config }) => new BodyReader(limitSettings.of(config).maxBodyBytes));

/** Reads bodies within a bound on the bytes held for all the requests that are not yet answered. */
class BodyReader {
  private readonly held: ConcurrencyLimiter;

  constructor(private readonly maximum: number) {
    this.held = new ConcurrencyLimiter(LARGEST_BODIES_HELD * maximum);
  }

  /** The whole body, or its start as soon as that is over the maximum. The rest is then thrown away. */
  read(context: RequestContext): Promise<{ chunks: Buffer[]; length: number }> {
    const { req, res, address } = context;
    const network = networkOf(address);
    const chunks: Buffer[] = [];
    let length = 0;
    let taken = 0;

    return new Promise((resolve, reject) => {
      const stop = (): Buffer[] => {
        req.off('data', collect);
        return chunks.splice(0);
      };
      const finish = (): void => resolve({ chunks: stop(), length });
      const fail = (error: CatchwordError): void => {
        stop();
        reject(error);
      };
      const collect = (chunk: Buffer): void => {
        chunks.push(chunk);
        length += chunk.length;
        if (length > this.maximum) finish();
        else if (length > LARGE_BODY_BYTES) hold(length - taken);
      };
      const hold = (bytes: number): void => {
        if (this.held.tryAcquire(network, bytes) === 'acquired') taken += bytes;
        else fail(overloaded('Too many large requests are under way.'));
      };
      const onClose = (): void => {
        void andThen(context.operationEnd, () => this.held.release(network, taken));
        fail(new CatchwordError('BAD_REQUEST', 'The request body was cut off.'));
      };

      if (res.destroyed) return onClose();
      res.once('close', onClose);
      req.on('data', collect).once('end', finish);
    });
  }
}
