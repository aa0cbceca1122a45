import type { CatchwordError, Issue } from '../../core/errors.js';
import { emailLookup } from '../../core/validation.js';
import type { RequestContext } from '../../graphql/context.js';
import type { Input, RateLimit } from '../limits/attempts/rules.js';
import { limitCalls, limitFailures, WRONG_PASSWORDS } from '../limits/attempts/rules.js';
import { callerOf, networkOf } from '../limits/caller.js';
import { limitSettings } from '../limits/settings.js';
import { passwordHashOf } from './accounts/passwords.js';
import { isAppCode } from './second-factor/codes.js';

const network = ({ address }: RequestContext): string => networkOf(address);

// Folds at least as much as accounts do, so that no spelling of an address gets an allowance of its own.
const account = (_context: RequestContext, { email }: Input): string =>
  String(email).normalize('NFKC').trim().toLowerCase();

// Wrong guesses count against the password that they were aimed at. So a new one ends a lock-out, on every instance
// and also when a command sets it. An identity is only ever stored as a keyed digest.
const accountPassword: RateLimit['identify'] = async (context, input) => {
  const email = account(context, input);
  const isStorable = emailLookup.safeParse(email).success;
  return `${email} ${isStorable ? await passwordHashOf(context.platform, { email }) : null}`;
};

const accountPasswordAtNetwork: RateLimit['identify'] = async (context, input) =>
  `${network(context)} ${await accountPassword(context, input)}`;

const callerPassword: RateLimit['identify'] = async (context) => {
  const { userId: id } = context.actor;
  return `${callerOf(context)} ${id && (await passwordHashOf(context.platform, { id }))}`;
};

function isAboutTheCode({ details }: CatchwordError): boolean {
  const issues = details.extensions?.issues as Issue[] | undefined;
  return issues?.every(({ path }) => path.at(-1) === 'code') ?? false;
}

/** The password was not wrong. An app's codes have a count of their own, whose wait a recovery code can end. */
function passwordFailures(limit: RateLimit): RateLimit {
  return { ...limit, excuses: (error, input) => isAboutTheCode(error) && isAppCode(input.code) };
}

export const SIGN_IN_LIMITS = [
  limitFailures('failed sign-ins to this account from this address', 5, accountPasswordAtNetwork),
  limitFailures('failed sign-ins to this account', 50, accountPassword),
  limitFailures('failed sign-ins from this address', 100, network),
].map(passwordFailures);

export const SIGN_UP_LIMITS = [
  limitCalls('sign-ups with this email address', 5, 60, account),
  limitCalls('sign-ups from this address', limitSettings.ref('signUpsPerHour'), 60, network),
];

export const OWN_PASSWORD_LIMIT = passwordFailures({ ...WRONG_PASSWORDS, identify: callerPassword });
export const PASSWORD_RESET_LIMIT = limitCalls('password resets for this account', 5, 60, account);
export const MAIL_LIMIT = passwordFailures(
  limitCalls('mails asked for by this caller', limitSettings.ref('mailsPerHour'), 60),
);
