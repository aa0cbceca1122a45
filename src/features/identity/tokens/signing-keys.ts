import { createPrivateKey, createPublicKey, generateKeyPairSync, type KeyObject } from 'node:crypto';
import type { JWK } from 'jose';
import { LRUCache } from 'lru-cache';
import { recordAction } from '../../../core/actions.js';
import { type Context, systemContext } from '../../../core/context.js';
import { authorize } from '../../../core/policy.js';
import { type Change, write } from '../../../core/write.js';
import type { Prisma } from '../../../generated/prisma/client.js';
import type { Platform } from '../../../platform/platform.js';
import { takeLock } from '../../../platform/postgres/locks.js';
import { seal, unseal } from '../../../platform/sealing.js';
import { defineService } from '../../../platform/services.js';
import type { Route } from '../../../server/routes.js';
import { accountSettings } from '../settings.js';

export const ALGORITHM = 'ES256';
export const JWKS_PATH = '/.well-known/jwks.json';
const PURPOSE = 'signing key';
/** Covers a token that was being signed during a rotation, and clocks that differ. */
const MARGIN_MS = 60_000;

export interface SigningKey {
  kid: string;
  privateKey: KeyObject;
}

/** The keys that may have signed a token that is still good. */
export function inUse({ clock, config }: Platform): Prisma.SigningKeyWhereInput {
  const since = new Date(clock.now().getTime() - accountSettings.of(config).accessTokenSeconds * 1000 - MARGIN_MS);
  return { OR: [{ retiredAt: null }, { retiredAt: { gt: since } }] };
}

/** Read for each token, so that a rotation holds at once on every instance. The first call makes the first key. */
export async function currentSigningKey(platform: Platform): Promise<SigningKey> {
  return (
    (await readCurrent(platform, platform.db.prisma)) ??
    write(systemContext(platform), async (change) => {
      await takeLock(change.db, PURPOSE);
      return (await readCurrent(platform, change.prisma)) ?? replaceCurrent(change);
    })
  );
}

export async function rotateSigningKey(context: Context): Promise<SigningKey> {
  authorize(context.actor, 'instance:admin', {});
  return write(context, async (change) => {
    await takeLock(change.db, PURPOSE);
    const key = await replaceCurrent(change);
    await recordAction(change, { action: 'signing_key.rotated', reason: `Now ${key.kid}` });
    return key;
  });
}

async function readCurrent(platform: Platform, prisma: Change['prisma']): Promise<SigningKey | null> {
  const row = await prisma.signingKey.findFirst({ where: { retiredAt: null } });
  if (!row?.sealedPrivateKey) return null;
  const pem = await unseal(platform, PURPOSE, row.sealedPrivateKey).catch(() => null);
  if (!pem) platform.log.warn('The signing key was sealed under another CATCHWORD_SECRET, so a new one replaces it');
  return pem ? { kid: row.id, privateKey: createPrivateKey(pem) } : null;
}

async function replaceCurrent({ prisma, context: { platform } }: Change): Promise<SigningKey> {
  const { publicKey, privateKey } = generateKeyPairSync('ec', {
    namedCurve: 'P-256',
    publicKeyEncoding: { type: 'spki', format: 'pem' },
    privateKeyEncoding: { type: 'pkcs8', format: 'pem' },
  });
  await prisma.signingKey.updateMany({
    where: { retiredAt: null },
    data: { retiredAt: platform.clock.now(), sealedPrivateKey: null },
  });
  const sealedPrivateKey = await seal(platform, PURPOSE, privateKey);
  const { id } = await prisma.signingKey.create({ data: { publicKey, sealedPrivateKey } });
  return { kid: id, privateKey: createPrivateKey(privateKey) };
}

/** Public keys by `kid`, as `KeyObject`s, which verify four times as fast as PEM text. */
export const publicKeys = defineService(
  (platform) =>
    new LRUCache<string, KeyObject>({
      max: 100,
      ttl: MARGIN_MS,
      // Look-ups of made-up ids must not abort the look-up of a real one.
      ignoreFetchAbort: true,
      async fetchMethod(id): Promise<KeyObject | undefined> {
        const row = await platform.db.prisma.signingKey.findFirst({ where: { id, ...inUse(platform) } });
        return row ? createPublicKey(row.publicKey) : undefined;
      },
    }),
);

export async function publishedKeys(platform: Platform): Promise<JWK[]> {
  await currentSigningKey(platform);
  const rows = await platform.db.prisma.signingKey.findMany({ where: inUse(platform), orderBy: { id: 'desc' } });
  return rows.map(({ id, publicKey }) => ({
    ...createPublicKey(publicKey).export({ format: 'jwk' }),
    kid: id,
    alg: ALGORITHM,
    use: 'sig',
  }));
}

export const jwksRoute: Route = {
  method: 'GET',
  path: JWKS_PATH,
  handle: async (_request, { platform }) =>
    Response.json({ keys: await publishedKeys(platform) }, { headers: { 'Cache-Control': 'public, max-age=60' } }),
};
