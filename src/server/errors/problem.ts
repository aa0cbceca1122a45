import { STATUS_CODES } from 'node:http';
import type { RequestContext } from '../../graphql/context.js';
import { toPublicError } from './public-error.js';

/** An error as RFC 9457 describes it, with the same code that GraphQL would give. */
export function problemResponse(thrown: unknown, context: RequestContext): Response {
  const { status, message, code, details } = toPublicError(thrown, context);
  context.errorCodes.push(code);
  const { requestId } = context;
  const problem = { type: 'about:blank', title: STATUS_CODES[status], status, detail: message, code, requestId };
  return new Response(JSON.stringify({ ...problem, ...details.extensions }), {
    status,
    headers: { ...details.headers, 'Content-Type': 'application/problem+json' },
  });
}
