import { randomBytes } from 'node:crypto';
import { TOTP } from 'otpauth';
import { digestOf } from '../../../src/core/secret-token.js';
import { SECRET_PURPOSE } from '../../../src/features/identity/second-factor/codes.js';
import { seal } from '../../../src/platform/sealing.js';
import { viaProvider } from '../table/identity.js';
import { EDITORS, EVERYONE, OWNERS, type Row, type Rows, USERS } from '../table/row.js';
import { newUser, type Scene } from '../table/scene.js';

const app = new TOTP();
// The next step's, which stays good for longest.
const code = () => ({ code: app.generate({ timestamp: Date.now() + 30_000 }) });

async function giveFactor({ server }: Scene, { id: userId }: { id: string }, isConfirmed = true) {
  const sealedSecret = await seal(server.platform, SECRET_PURPOSE, app.secret.base32);
  await server.prisma.secondFactor.create({ data: { userId, sealedSecret, isConfirmed } });
}

const awaitingCode = (scene: Scene) =>
  scene.once('awaiting a code', async () => {
    const user = await newUser(scene);
    await giveFactor(scene, user);
    return { userId: user.id, cookie: (await viaProvider(scene.server, user)).Cookie };
  });

const ofOwnAccount: Row = {
  allow: ['owner'],
  scopes: ['account:read'],
  hides: true,
  on: ({ person }) => person('owner'),
};
const managing: Row = { allow: USERS, scopes: ['account:write'], needsSignIn: true, spends: true };
const withCode: Row = {
  ...managing,
  isSensitive: true,
  arrange: (scene) => giveFactor(scene, scene.self),
  input: code,
};

export const rows: Rows = {
  'User.hasSecondFactor': ofOwnAccount,
  'User.recoveryCodesLeft': ofOwnAccount,
  'Member.hasSecondFactor': {
    allow: OWNERS,
    scopes: ['members:read', 'members:write'],
    hides: true,
    on: async ({ server, person }) =>
      server.prisma.member.findFirstOrThrow({ where: { userId: (await person('billing')).id } }),
  },
  'Publication.requiresSecondFactor': { allow: EDITORS, scopes: ['members:read'], on: ({ site }) => site },
  'Mutation.publicationRequireSecondFactor': {
    allow: OWNERS,
    scopes: ['members:write'],
    isSensitive: true,
    spends: true,
    // Requiring one takes an owner who has one, which rules out an app: test/identity covers both.
    input: ({ publicationId }) => ({ id: publicationId, isRequired: false }),
  },
  'Mutation.secondFactorSetUp': { ...managing, isSensitive: true },
  'Mutation.secondFactorConfirm': {
    ...managing,
    arrange: (scene) => giveFactor(scene, scene.self, false),
    input: code,
  },
  'Mutation.secondFactorRemove': withCode,
  'Mutation.recoveryCodesReplace': withCode,
  'Mutation.providerSignIn': {
    allow: EVERYONE,
    isWayIn: true,
    cookie: async (scene) => (await awaitingCode(scene)).cookie,
    async input(scene) {
      const [{ userId }, code] = [await awaitingCode(scene), randomBytes(12).toString('hex')];
      await scene.server.prisma.recoveryCode.create({ data: { userId, hash: digestOf(code) } });
      return { code };
    },
  },
};
