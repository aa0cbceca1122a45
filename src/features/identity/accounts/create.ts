import { recordAction } from '../../../core/actions.js';
import { CatchwordError } from '../../../core/errors.js';
import { line } from '../../../core/validation.js';
import type { Change } from '../../../core/write.js';

export const userName = line(100);

export interface NewAccount {
  /** Parsed by `emailAddress`, and known to be this person's: no account has an unverified address. */
  email: string;
  name?: string | null;
  passwordHash: string | null;
  isAdmin?: boolean;
}

export async function createAccount(change: Change, account: NewAccount): Promise<{ id: string }> {
  const [user] = await change.prisma.user.createManyAndReturn({
    data: account,
    skipDuplicates: true,
    select: { id: true },
  });
  if (!user) throw new CatchwordError('CONFLICT', 'An account has this address already.');
  const reason = account.isAdmin ? 'As an instance admin' : undefined;
  await recordAction(change, { action: 'account.created', userId: user.id, reason });
  return user;
}
