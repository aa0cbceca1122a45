import { GraphQLError } from 'graphql';
import { CatchwordError } from '../../core/errors.js';
import type { RequestContext } from '../../graphql/context.js';
import { isOutage } from '../../platform/postgres/outage.js';

export function rootCause(error: Error): Error {
  return error instanceof GraphQLError && error.originalError ? rootCause(error.originalError) : error;
}

/** What the caller may learn of an error. */
export function masked(error: unknown): CatchwordError {
  if (error instanceof CatchwordError) return error;
  return isOutage(error)
    ? new CatchwordError('UNAVAILABLE', 'The server cannot answer right now.', { headers: { 'Retry-After': '1' } })
    : new CatchwordError('INTERNAL_SERVER_ERROR', 'Unexpected error.');
}

/** Masks an error, and logs in full, under the request's id, whatever the mask hides. */
export function toPublicError(error: unknown, { platform: { log }, requestId }: RequestContext): CatchwordError {
  const shown = masked(error);
  if (shown === error) return shown;
  if (shown.code === 'UNAVAILABLE') log.warn({ err: error, requestId }, 'The database did not answer');
  else log.error({ err: error, requestId }, 'Unexpected error');
  return shown;
}

/** An error in the shape of a result's `errors`, for one that arose outside any operation. */
export function errorJson(
  error: unknown,
  context: RequestContext,
): { message: string; extensions: { code: string; status: number; requestId: string } } {
  const { code, status, message, details } = toPublicError(error, context);
  return { message, extensions: { code, status, requestId: context.requestId, ...details.extensions } };
}

/** For the plugins that see a result before the error model has given each error its `extensions.code`. */
export function hasCode(error: Error | undefined, code: string): boolean {
  if (error instanceof GraphQLError) return hasCode(error.originalError, code);
  return error instanceof CatchwordError && error.code === code;
}
