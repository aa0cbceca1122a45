import { getNamedType, isInputObjectType } from 'graphql';
import type { CatchwordError } from '../../../core/errors.js';
import type { RequestContext } from '../../../graphql/context.js';
import { traitsOf } from '../../../graphql/mutation.js';
import type { Adjustable } from '../../../platform/config/setting.js';
import type { MaybePromise } from '../../../platform/maybe-promise.js';
import { callerOf } from '../caller.js';
import type { SchemaField } from '../cost/arguments.js';

export type Input = Readonly<Record<string, unknown>>;

/** How often a mutation may be called, or may fail. Mutations that share one share its count. */
export interface RateLimit {
  /** Completes "Too many …". */
  what: string;
  max: Adjustable;
  minutes: number;
  counts: 'failures' | 'calls';
  /** Whose count a call goes to. It sees the input before that is validated. */
  identify(context: RequestContext, input: Input): MaybePromise<string>;
  /** Whether a failure is left to some other limit. */
  excuses?(error: CatchwordError, input: Input): boolean;
}

declare module '../../../graphql/mutation.js' {
  interface MutationTraits {
    /** Narrowest first. */
    rateLimits?: RateLimit[];
  }
}

export function limitFailures(what: string, max: number, identify: RateLimit['identify'] = callerOf): RateLimit {
  return { what, max, minutes: 15, counts: 'failures', identify };
}

export function limitCalls(
  what: string,
  max: Adjustable,
  minutes: number,
  identify: RateLimit['identify'] = callerOf,
): RateLimit {
  return { what, max, minutes, counts: 'calls', identify };
}

export const INVALID_TOKENS = limitFailures('invalid tokens from this caller', 100);
export const WRONG_PASSWORDS = limitFailures('wrong passwords from this caller', 10);
export const WRONG_CODES = limitFailures('wrong codes from this caller', 20);

/** A mutation that takes a token, a password or a code has a limit even if it declares none. */
export function rateLimitsOf(mutation: SchemaField): RateLimit[] {
  const takes = (secret: RegExp): boolean => inputNamesOf(mutation).some((name) => secret.test(name));
  const declared = traitsOf(mutation).rateLimits;
  if (declared) return declared;
  if (takes(/token$/i)) return [INVALID_TOKENS];
  if (takes(/password$/i)) return [WRONG_PASSWORDS];
  return takes(/^code$/) ? [WRONG_CODES] : [];
}

function inputNamesOf({ args }: SchemaField): string[] {
  return args.flatMap(({ name, type }) => {
    const input = getNamedType(type);
    return isInputObjectType(input) ? Object.keys(input.getFields()) : [name];
  });
}
