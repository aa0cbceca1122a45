import { defaultFieldResolver, type GraphQLFieldResolver } from 'graphql';
import { CatchwordError } from '../../../core/errors.js';
import type { Platform } from '../../../platform/platform.js';
import { hasCode } from '../../../server/errors/public-error.js';
import type { Plugin } from '../../../server/phases.js';
import type { SchemaField } from '../cost/arguments.js';
import { limitStore } from '../stores/index.js';
import type { Attempt } from '../stores/store.js';
import { type LimitedContext, reserveAttempt, useLimiter } from './limiter.js';
import type { Input, RateLimit } from './rules.js';
import { rateLimitsOf } from './rules.js';

type Resolver = GraphQLFieldResolver<unknown, LimitedContext, { input?: Input }>;

/**
 * Limits the mutations that check a secret, send mail or take text from strangers. The limit sits on the resolver, so
 * each call counts once, by whatever alias or fragment it came, and other operations pay nothing for it.
 */
export function useSensitiveFields(platform: Platform): Plugin {
  return {
    ...useLimiter(platform),
    onSchemaChange({ schema }) {
      for (const field of Object.values<SchemaField>(schema.getMutationType()?.getFields() ?? {})) {
        const rules = rateLimitsOf(field);
        if (rules.length > 0)
          field.resolve = limited(field.resolve ?? defaultFieldResolver, rules) as SchemaField['resolve'];
      }
    },
    onResultProcess({ result, setResult }) {
      if (!('errors' in result) || !result.errors || !result.data) return;
      const { data, ...refusal } = result;
      const isAllRefused =
        Object.values(data).every((value) => value === null) &&
        result.errors.every((error) => hasCode(error, 'RATE_LIMITED'));
      // Without data, the answer takes the error's status and its Retry-After.
      if (isAllRefused) setResult(refusal);
    },
  };
}

function limited(resolve: Resolver, rules: RateLimit[]): Resolver {
  return async (parent, args, context, info) => {
    const input: Input = args.input ?? args;
    const reserved: { rule: RateLimit; attempt: Attempt }[] = [];
    let failure: { error: unknown } | undefined;
    try {
      for (const rule of rules) {
        reserved.push({ rule, attempt: await reserveAttempt(context, rule, input) });
      }
      return await resolve(parent, args, context, info);
    } catch (error) {
      failure = { error };
      throw error;
    } finally {
      const store = limitStore(context.platform);
      await Promise.all(reserved.map(({ rule, attempt }) => store.settle(attempt, counts(rule, input, failure))));
    }
  };
}

function counts(rule: RateLimit, input: Input, failure: { error: unknown } | undefined): boolean {
  if (!failure) return rule.counts === 'calls';
  const { error } = failure;
  // Neither a fault of the server nor a refusal by a wider limit told the caller anything.
  if (!(error instanceof CatchwordError) || error.status >= 500 || error.code === 'RATE_LIMITED') return false;
  if (error.kind.isRoutine || rule.excuses?.(error, input)) return false;
  // Nothing is sent or stored for a form that was filled in wrongly.
  return rule.counts === 'failures' || error.code !== 'BAD_USER_INPUT';
}
