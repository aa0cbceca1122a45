import { GraphQLError } from 'graphql';
import { CatchwordError, type ErrorCode } from '../../core/errors.js';

/** For the plugins that see a result before the error model has given each error its `extensions.code`. */
export function hasCode(error: Error | undefined, code: ErrorCode): boolean {
  if (error instanceof GraphQLError) return hasCode(error.originalError, code);
  return error instanceof CatchwordError && error.code === code;
}
