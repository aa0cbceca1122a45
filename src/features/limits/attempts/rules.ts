import { getNamedType, isInputObjectType } from 'graphql';
import { emailLookup } from '../../../core/validation.js';
import type { RequestContext } from '../../../graphql/context.js';
import type { Config } from '../../../platform/config/index.js';
import type { MaybePromise } from '../../../platform/maybe-promise.js';
import { passwordHashOf } from '../../identity/accounts/passwords.js';
import { callerOf, networkOf } from '../caller.js';
import type { Field } from '../cost/arguments.js';

export type Input = Readonly<Record<string, unknown>>;

type Adjustable = 'signUpsPerHour' | 'mailsPerHour' | 'commentsPerMinute';

export interface Rule {
  /** Completes "Too many …". Mutations that share a rule share its count. */
  what: string;
  max: number;
  /** Where `max` comes from, if an operator can change it. */
  setting?: Adjustable;
  minutes: number;
  counts: 'failures' | 'calls';
  identify(context: RequestContext, input: Input): MaybePromise<string>;
}

const network = ({ address }: RequestContext): string => networkOf(address);
// Folds at least as much as accounts do, so that no spelling of an address gets an allowance of its own.
const account = (_context: RequestContext, { email }: Input): string =>
  String(email).normalize('NFKC').trim().toLowerCase();

// Wrong guesses count against the password that they were aimed at. So a new one ends a lock-out, on every instance
// and also when a command sets it. An identity is only ever stored as a keyed digest.
const accountPassword: Rule['identify'] = async (context, input) => {
  const email = account(context, input);
  const isStorable = emailLookup.safeParse(email).success;
  return `${email} ${isStorable ? await passwordHashOf(context.platform, { email }) : null}`;
};
const accountPasswordAtNetwork: Rule['identify'] = async (context, input) =>
  `${network(context)} ${await accountPassword(context, input)}`;
const callerPassword: Rule['identify'] = async (context) => {
  const { userId: id } = context.actor;
  return `${callerOf(context)} ${id && (await passwordHashOf(context.platform, { id }))}`;
};

function failures(what: string, max: number, identify: Rule['identify']): Rule {
  return { what, max, minutes: 15, counts: 'failures', identify };
}

function calls(what: string, max: number, minutes: number, identify: Rule['identify']): Rule {
  return { what, max, minutes, counts: 'calls', identify };
}

export const INVALID_TOKENS = failures('invalid tokens from this caller', 100, callerOf);
export const WRONG_PASSWORDS = failures('wrong passwords from this caller', 10, callerPassword);
export const WRONG_CODES = failures('wrong codes from this caller', 20, callerOf);

/** The limits on each sensitive mutation, narrowest first. */
export function sensitiveFields({ limits }: Config): Record<string, Rule[]> {
  const adjustable = (what: string, setting: Adjustable, minutes: number, identify: Rule['identify']): Rule => ({
    ...calls(what, limits[setting], minutes, identify),
    setting,
  });
  const mails = adjustable('mails asked for by this caller', 'mailsPerHour', 60, callerOf);
  // Each makes several calls to Stripe, which limits the rate of the whole account.
  const stripePages = calls('Stripe pages opened by this caller', 20, 10, callerOf);
  return {
    signIn: [
      failures('failed sign-ins to this account from this address', 5, accountPasswordAtNetwork),
      failures('failed sign-ins to this account', 50, accountPassword),
      failures('failed sign-ins from this address', 100, network),
    ],
    signUp: [
      calls('sign-ups with this email address', 5, 60, account),
      adjustable('sign-ups from this address', 'signUpsPerHour', 60, network),
    ],
    passwordResetRequest: [calls('password resets for this account', 5, 60, account), mails],
    emailChange: [WRONG_PASSWORDS, mails],
    invitationCreate: [mails],
    commentCreate: [adjustable('comments by this caller', 'commentsPerMinute', 1, callerOf)],
    checkoutCreate: [stripePages],
    billingPortalCreate: [stripePages],
    webhookTest: [calls('webhook tests by this caller', 30, 1, callerOf)],
  };
}

/** A mutation that takes a token, a password or a code has a limit even if nobody thought to name it above. */
export function rulesFor(mutation: Field, config: Config): Rule[] {
  const takes = (secret: RegExp): boolean => inputNamesOf(mutation).some((name) => secret.test(name));
  const declared = sensitiveFields(config)[mutation.name];
  if (declared) return declared;
  if (takes(/token$/i)) return [INVALID_TOKENS];
  if (takes(/password$/i)) return [WRONG_PASSWORDS];
  return takes(/^code$/) ? [WRONG_CODES] : [];
}

function inputNamesOf({ args }: Field): string[] {
  return args.flatMap(({ name, type }) => {
    const input = getNamedType(type);
    return isInputObjectType(input) ? Object.keys(input.getFields()) : [name];
  });
}
