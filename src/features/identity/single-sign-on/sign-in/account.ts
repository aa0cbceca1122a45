import { recordAction } from '../../../../core/actions.js';
import type { Context } from '../../../../core/context.js';
import { CatchwordError } from '../../../../core/errors.js';
import { emailAddress } from '../../../../core/validation.js';
import { type Change, write } from '../../../../core/write.js';
import type { Identity } from '../../../../generated/prisma/client.js';
import { takeLock } from '../../../../platform/postgres/locks.js';
import { createAccount, userName } from '../../accounts/create.js';
import { addLink } from '../links.js';
import { isEmailVerified } from '../provider/claims.js';
import { providerSettings } from '../settings.js';
import type { ProviderIdentity } from './code-flow.js';

interface Refusal {
  reason: string;
  userId?: string;
}

/** The account that a person may sign in to. */
export interface AccountMatch {
  userId: string;
  /** False while the link waits for the account's second factor. */
  isLinked: boolean;
}

export const BY_ADDRESS = 'by a verified address';

/** A verified address finds the account once. From then on only the issuer and the subject do. */
export async function accountOf(context: Context, person: ProviderIdentity): Promise<AccountMatch> {
  const { issuer, subject } = person;
  const known = await findLink(context, person);
  if (known) return { userId: known.userId, isLinked: true };

  const profile = await person.profile();
  const outcome = await write(context, (change) => linkByAddress(change, person, profile));
  if (!('reason' in outcome)) return outcome;
  // With the subject, the operator can link it by hand.
  const reason = `${outcome.reason} Subject ${subject} of ${issuer}`;
  await recordAction(context, { action: 'session.refused', userId: outcome.userId, reason });
  throw new CatchwordError('FORBIDDEN', outcome.reason);
}

/** A link under an alias moves to the subject, by which the person's access tokens find it too. */
async function findLink(
  { platform }: Context,
  { issuer, subject, aliases }: ProviderIdentity,
): Promise<Identity | undefined> {
  const { identity } = platform.db.prisma;
  const links = await identity.findMany({ where: { issuer, subject: { in: [subject, ...aliases] } } });
  const link = links.find((candidate) => candidate.subject === subject) ?? links[0];
  if (link && link.subject !== subject) await identity.updateMany({ where: { id: link.id }, data: { subject } });
  return link;
}

async function linkByAddress(
  change: Change,
  { issuer, subject }: ProviderIdentity,
  profile: Record<string, unknown>,
): Promise<AccountMatch | Refusal> {
  const { prisma, db } = change;
  const { data: email } = emailAddress.safeParse(profile.email);
  // Lower case would turn the Kelvin sign into a k, and so one person's address into another's.
  const isAscii = !/\P{ASCII}/u.test(String(profile.email));
  if (!email || !isAscii || !isEmailVerified(profile)) {
    return {
      reason: 'The provider gave no verified e-mail address: it must send email, and email_verified or xms_edov.',
    };
  }
  // Two first sign-ins of one person take turns, and the second finds the link.
  await takeLock(db, `identity ${issuer} ${subject}`);
  const linked = await prisma.identity.findFirst({ where: { issuer, subject } });
  if (linked) return { userId: linked.userId, isLinked: true };

  let user = await prisma.user.findUnique({ where: { email }, select: { id: true } });
  if (!user) {
    if (!(await maySignUp(change, email))) return { reason: 'No account has this address. Ask for an invitation.' };
    user = await createAccount(change, { email, name: userName.safeParse(profile.name).data, passwordHash: null });
  }
  const userId = user.id;
  // The provider may have given a former colleague's address to somebody new.
  const taken = { reason: 'The account with this address is linked to another person.', userId };
  // A link also lets in the provider's access tokens, which are never asked for a code.
  if (await prisma.secondFactor.count({ where: { userId, isConfirmed: true } })) {
    return (await prisma.identity.count({ where: { userId, issuer } })) ? taken : { userId, isLinked: false };
  }
  return (await addLink(change, { userId, issuer, subject }, BY_ADDRESS)) ? { userId, isLinked: true } : taken;
}

async function maySignUp({ prisma, context: { platform } }: Change, email: string): Promise<boolean> {
  if (providerSettings.of(platform.config).signUp === 'open') return true;
  return (await prisma.invitation.count({ where: { email, expiresAt: { gt: platform.clock.now() } } })) > 0;
}
