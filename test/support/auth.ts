import { ACCESS_CHANGED } from '../../src/core/actor.js';
import { systemContext } from '../../src/core/context.js';
import { encodeGlobalId } from '../../src/core/global-id.js';
import type { Scope } from '../../src/core/permissions.js';
import { digestOf, newSecret } from '../../src/core/secret-token.js';
import { type Change, write } from '../../src/core/write.js';
import { hashPassword } from '../../src/features/identity/accounts/passwords.js';
import { KEY_PREFIX } from '../../src/features/identity/keys/look-up.js';
import { startSession } from '../../src/features/identity/sessions/start.js';
import { signAccessToken } from '../../src/features/identity/tokens/access-tokens.js';
import { currentSigningKey } from '../../src/features/identity/tokens/signing-keys.js';
import type { Role } from '../../src/generated/prisma/enums.js';
import { unique } from './seed.js';
import type { Client, TestServer } from './server.js';

export interface UserSeed {
  /** Roles by publication id. */
  roles?: Record<string, Role>;
  isAdmin?: boolean;
  email?: string;
  name?: string | null;
  /** Costs an Argon2 hash, so give one only to sign in with it. */
  password?: string;
}

export interface KeySeed {
  /** By default all of them. */
  scopes?: Scope[];
  publicationId?: string;
  /** By default never. A past time makes an expired key. */
  expiresAt?: Date;
  allowedAddresses?: string[];
  rateLimit?: number;
  certificateFingerprint?: string;
  publicKey?: string;
}

/** A client that sends one credential. */
export interface Caller extends Client {
  token: string;
  headers: { Authorization: string };
  /** The database id of the session or the key. */
  credentialId: string;
  revoke(): Promise<void>;
}

export const bearer = (token: string) => ({ Authorization: `Bearer ${token}` });

/** A new user, and a client that is signed in as them. */
export async function seedUser(server: TestServer, seed: UserSeed = {}) {
  const { roles = {}, password, email = `${unique('user')}@example.com`, name = 'A user', isAdmin } = seed;
  const { platform, prisma } = server;
  const memberships = { create: Object.entries(roles).map(([publicationId, role]) => ({ publicationId, role })) };
  const passwordHash = password && (await hashPassword(password));
  const { id: userId } = await prisma.user.create({ data: { email, name, isAdmin, passwordHash, memberships } });

  const changeAccess = (work: (prisma: Change['prisma']) => Promise<unknown>) =>
    write(systemContext(platform), async (change) => {
      await work(change.prisma);
      change.announce(ACCESS_CHANGED, userId);
    });

  const caller = (token: string, id: string): Caller => ({
    ...server.with(bearer(token)),
    token,
    headers: bearer(token),
    credentialId: id,
    revoke: () =>
      changeAccess(async (prisma) => {
        await prisma.session.deleteMany({ where: { id } });
        await prisma.apiKey.deleteMany({ where: { id } });
      }),
  });

  /** Another sign-in, whose access token expires at the given time if there is one. */
  async function session({ expiresAt }: { expiresAt?: Date } = {}) {
    const { actor, accessToken, refreshToken } = await startSession(systemContext(platform), userId, {
      method: 'Test',
    });
    const { id } = actor.credential!;
    if (!expiresAt) return { ...caller(accessToken, id), refreshToken };
    const now = () => new Date(expiresAt.getTime() - platform.config.accounts.accessTokenSeconds * 1000);
    const signed = await signAccessToken({ ...platform, clock: { now } }, await currentSigningKey(platform), {
      id,
      userId,
    });
    return { ...caller(signed.accessToken, id), refreshToken };
  }

  async function key({
    scopes = [...platform.registry.permissions.keys()],
    allowedAddresses = [],
    ...fields
  }: KeySeed = {}) {
    const secret = newSecret(KEY_PREFIX);
    const stored = {
      userId,
      name: 'A key',
      hash: digestOf(secret),
      hint: secret.slice(0, 8),
      scopes,
      allowedAddresses,
    };
    return caller(secret, (await prisma.apiKey.create({ data: { ...stored, ...fields } })).id);
  }

  const past = () => ({ expiresAt: new Date(platform.clock.now().getTime() - 60_000) });
  const revoked = async (credential: Caller) => credential.revoke().then(() => credential);

  return {
    ...(await session()),
    id: userId,
    globalId: encodeGlobalId('User', userId),
    email,
    session,
    key,
    expiredSession: () => session(past()),
    expiredKey: () => key(past()),
    revokedSession: () => session().then(revoked),
    revokedKey: () => key().then(revoked),
    /** Gives, changes or (with null) takes a role, and tells every instance. */
    setRole: (publicationId: string, role: Role | null) =>
      changeAccess(async (prisma) => {
        await prisma.member.deleteMany({ where: { userId, publicationId } });
        if (role) await prisma.member.create({ data: { userId, publicationId, role } });
      }),
  };
}

export type SeededUser = Awaited<ReturnType<typeof seedUser>>;

/** A signed-in user with one role in one publication. */
export function seedMember(server: TestServer, publication: { id: string }, role: Role, seed: UserSeed = {}) {
  return seedUser(server, { ...seed, roles: { ...seed.roles, [publication.id]: role } });
}
