import { recordAction } from '../../../core/actions.js';
import { type Actor, ANONYMOUS } from '../../../core/actor.js';
import type { Context } from '../../../core/context.js';
import { CredentialError } from '../../../core/credential-error.js';
import { digestOf, newSecret } from '../../../core/secret-token.js';
import { truncate } from '../../../core/slug.js';
import { type Change, write } from '../../../core/write.js';
import type { Platform } from '../../../platform/platform.js';
import { sql } from '../../../platform/postgres/sql.js';
import { DAY_MS } from '../../../platform/time.js';
import { actorOf, USER_ROLES, type UserRoles } from '../accounts/actor.js';
import { checkCode, spendCode } from '../second-factor/codes.js';
import { accountSettings } from '../settings.js';
import { type AccessClaims, signAccessToken } from '../tokens/access-tokens.js';
import { currentSigningKey } from '../tokens/signing-keys.js';
import { endIdlestSessions } from './end.js';

export const REFRESH_TOKEN_PREFIX = 'cwr_';
const MAX_USER_AGENT_LENGTH = 300;

export interface SignedIn {
  actor: Actor;
  accessToken: string;
  refreshToken: string;
  /** When the access token expires. */
  expiresAt: Date;
}

interface SessionOptions {
  /** How the user proved who they are, for the audit log. */
  method: string;
  userAgent?: string;
  /** Parsed by `givenCode`. An account that has a second factor needs it. */
  code?: string | null;
  /** When the proof was given, if that was earlier and elsewhere. */
  provedAt?: Date;
  /** Runs first in the session's transaction, and stops it by throwing. */
  before?(change: Change): Promise<void>;
}

/** Signs in a user who has proved who they are. Every way of signing in ends here, so none skips the second factor. */
export async function startSession(context: Context, userId: string, options: SessionOptions): Promise<SignedIn> {
  const { platform, address } = context;
  const { method, userAgent, code, provedAt, before } = options;
  const checked = await checkCode(context, userId, code);
  const refreshToken = newSecret(REFRESH_TOKEN_PREFIX);
  const session = await write(context, async (change) => {
    await before?.(change);
    const asUser = { ...change, context: { ...context, actor: { ...ANONYMOUS, userId } } };
    await spendCode(asUser, checked);
    await endIdlestSessions(asUser, userId);
    const now = platform.clock.now();
    const { id } = await change.prisma.session.create({
      data: {
        userId,
        address,
        userAgent: userAgent && truncate(userAgent, MAX_USER_AGENT_LENGTH),
        signedInAt: provedAt && provedAt < now ? provedAt : now,
        ...renewal(platform, now),
        refreshTokens: { create: { hash: digestOf(refreshToken) } },
      },
      select: { id: true },
    });
    await recordAction(asUser, { action: 'session.started', subject: { typename: 'Session', id }, reason: method });
    return { id, userId };
  });
  return withAccessToken(platform, session, refreshToken);
}

export function renewal({ config }: Platform, now: Date): { refreshedAt: Date; expiresAt: Date } {
  return { refreshedAt: now, expiresAt: new Date(now.getTime() + accountSettings.of(config).sessionDays * DAY_MS) };
}

export async function withAccessToken(
  platform: Platform,
  session: { id: string; userId: string },
  refreshToken: string,
): Promise<SignedIn> {
  const { accessToken, expiresAt } = await signAccessToken(platform, await currentSigningKey(platform), session);
  const actor = await loadSessionActor(platform, { sessionId: session.id, expiresAt });
  return { actor, accessToken, refreshToken, expiresAt };
}

export async function loadSessionActor(platform: Platform, { sessionId, expiresAt }: AccessClaims): Promise<Actor> {
  const [userRoles] = await platform.db.query<UserRoles & { signedInAt: Date }>(sql`
    SELECT ${USER_ROLES}, sessions.signed_in_at AS "signedInAt"
    FROM sessions JOIN users account ON account.id = sessions.user_id
    WHERE sessions.id = ${sessionId}::uuid`);
  if (!userRoles) throw new CredentialError('ended', 'This sign-in has ended. Sign in again.');
  return actorOf(platform, userRoles, { kind: 'session', id: sessionId, expiresAt, signedInAt: userRoles.signedInAt });
}
