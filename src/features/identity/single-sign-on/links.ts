import { z } from 'zod';
import { recordAction } from '../../../core/actions.js';
import type { Context } from '../../../core/context.js';
import { CatchwordError } from '../../../core/errors.js';
import { authorize } from '../../../core/policy.js';
import type { Parsed } from '../../../core/rules.js';
import { text } from '../../../core/validation.js';
import { type Change, write } from '../../../core/write.js';
import type { Identity } from '../../../generated/prisma/client.js';
import { userIdOf } from '../accounts/administer.js';
import { endSessionsOf } from '../sessions/end.js';
import { issuerUrl } from './settings.js';

/** OpenID Connect's bound. A subject is opaque, so it is neither trimmed nor folded. */
export const subjectRule = text(255).min(1, 'Must not be empty');

/** Null if the account has a subject at this issuer already, or the subject an account. */
export async function addLink(change: Change, link: Omit<Identity, 'id'>, how: string): Promise<Identity | null> {
  const [identity] = await change.prisma.identity.createManyAndReturn({ data: link, skipDuplicates: true });
  if (!identity) return null;
  await recordAction(change, { action: 'identity.linked', userId: link.userId, reason: `${link.issuer}, ${how}` });
  return identity;
}

export const unlinkRules = z.strictObject({ email: z.string(), issuer: issuerUrl });
export const linkRules = unlinkRules.extend({ subject: subjectRule });

/** The operator vouches for it, where the provider verifies no address. */
export async function linkUser(context: Context, { email, ...identity }: Parsed<typeof linkRules>): Promise<void> {
  authorize(context.actor, 'instance:admin', {});
  const userId = await userIdOf(context, email);
  if (await write(context, (change) => addLink(change, { ...identity, userId }, 'by the operator'))) return;
  throw new CatchwordError('CONFLICT', 'This account or this subject is linked at that issuer already.');
}

/** Also ends the account's sign-ins, since any of them may have come by the link. */
export async function unlinkUser(context: Context, { email, issuer }: Parsed<typeof unlinkRules>): Promise<void> {
  authorize(context.actor, 'instance:admin', {});
  const userId = await userIdOf(context, email);
  await write(context, async (change) => {
    const { count } = await change.prisma.identity.deleteMany({ where: { userId, issuer } });
    if (count === 0) throw new CatchwordError('NOT_FOUND', `${email} is not linked at ${issuer}.`);
    await endSessionsOf(change, userId);
    await recordAction(change, { action: 'identity.unlinked', userId, reason: issuer });
  });
}
