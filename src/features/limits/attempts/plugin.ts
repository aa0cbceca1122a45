import { defaultFieldResolver, type GraphQLFieldResolver } from 'graphql';
import { CatchwordError, type Issue } from '../../../core/errors.js';
import type { RequestContext } from '../../../graphql/context.js';
import type { Platform } from '../../../platform/platform.js';
import { hasCode } from '../../../server/errors/error-code.js';
import type { Plugin } from '../../../server/plugins/plugin.js';
import { isAppCode } from '../../identity/second-factor/codes.js';
import type { Field } from '../cost/arguments.js';
import { reserveAttempt } from './reserve.js';
import { type Input, type Rule, rulesFor, WRONG_CODES } from './rules.js';

type Resolver = GraphQLFieldResolver<unknown, RequestContext, { input?: Input }>;

/**
 * Limits the mutations that check a secret, send mail or take text from strangers. The limit sits on the resolver, so
 * each call counts once, by whatever alias or fragment it came, and other operations pay nothing for it.
 */
export function useSensitiveFields({ config }: Platform): Plugin {
  return {
    onSchemaChange({ schema }) {
      for (const field of Object.values<Field>(schema.getMutationType()?.getFields() ?? {})) {
        const rules = rulesFor(field, config);
        if (rules.length > 0) field.resolve = limited(field.resolve ?? defaultFieldResolver, rules) as Field['resolve'];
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

function limited(resolve: Resolver, rules: Rule[]): Resolver {
  return async (parent, args, context, info) => {
    const input: Input = args.input ?? args;
    const reserved: { rule: Rule; settle(counts: boolean): unknown }[] = [];
    let failure: { error: unknown } | undefined;
    try {
      for (const rule of rules) {
        reserved.push({ rule, settle: await reserveAttempt(context, info.fieldName, rule, input) });
      }
      return await resolve(parent, args, context, info);
    } catch (error) {
      failure = { error };
      throw error;
    } finally {
      await Promise.all(reserved.map(({ rule, settle }) => settle(counts(rule, input, failure))));
    }
  };
}

function counts(rule: Rule, input: Input, failure: { error: unknown } | undefined): boolean {
  if (!failure) return rule.counts === 'calls';
  const { error } = failure;
  // Neither a fault of the server nor a refusal by a wider limit told the caller anything.
  if (!(error instanceof CatchwordError) || error.status >= 500 || error.code === 'RATE_LIMITED') return false;
  // To be asked for a further proof is no failure.
  if (error.code === 'SECOND_FACTOR_REQUIRED' || error.code === 'STEP_UP_REQUIRED') return false;
  // The password or token was not wrong. An app's codes have a count of their own, whose wait a recovery code can end.
  if (isAboutTheCode(error) && isAppCode(input.code) && rule !== WRONG_CODES) return false;
  // Nothing is sent or stored for a form that was filled in wrongly.
  return rule.counts === 'failures' || error.code !== 'BAD_USER_INPUT';
}

function isAboutTheCode({ details }: CatchwordError): boolean {
  const issues = details.extensions?.issues as Issue[] | undefined;
  return issues?.every(({ path }) => path.at(-1) === 'code') ?? false;
}
