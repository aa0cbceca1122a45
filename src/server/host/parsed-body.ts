import type { IncomingHttpHeaders, IncomingMessage } from 'node:http';
import { type ParsedUrlQueryInput, stringify } from 'node:querystring';
import { CatchwordError } from '../../core/errors.js';
import type { Logger } from '../../platform/log.js';

/** Where body parsers leave their work. */
type ParsedRequest = IncomingMessage & { body?: unknown; rawBody?: unknown };

const FORM_TYPE = /^application\/x-www-form-urlencoded/i;
const SIGNS_THE_BYTES = ['content-digest', 'stripe-signature'];

/** The body that a host's parser has taken from the socket, as near to what was sent as can be told. */
export function restoreBody(
  req: ParsedRequest,
  log: Logger,
): { headers: IncomingHttpHeaders; body: string | Uint8Array } {
  // A parser has inflated it too.
  const headers = { ...req.headers, 'content-encoding': undefined };
  const { rawBody, body } = req;
  const kept = rawBody ?? body;
  if (kept instanceof Uint8Array) return { headers, body: kept };
  if (typeof rawBody === 'string') return { headers, body: rawBody };
  if (!headers['transfer-encoding'] && !Number(headers['content-length'])) return { headers, body: '' };
  if (body === undefined) {
    throw new Error("The host has read the request's body and left no `req.body`. Turn its parser off for this path.");
  }
  if (SIGNS_THE_BYTES.some((name) => name in headers)) {
    log.warn('The host has parsed a signed body, so its signature may not match. Mount Catchword before the parser.');
  }
  if (typeof body === 'string') return { headers, body };
  const isForm = FORM_TYPE.test(headers['content-type'] ?? '');
  return { headers, body: isForm ? stringify(body as ParsedUrlQueryInput) : toJson(body) };
}

function toJson(body: unknown): string {
  try {
    return JSON.stringify(body, (_key, value) => {
      // It would be written as null, which clears a field.
      if (value === Infinity || value === -Infinity) throw new RangeError('Not a finite number');
      return value;
    });
  } catch {
    throw new CatchwordError('BAD_REQUEST', 'The body is nested too deeply, or has a number that is too large.');
  }
}
