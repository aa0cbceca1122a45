import { z } from 'zod';
import { recordAction } from '../../../core/actions.js';
import type { Context } from '../../../core/context.js';
import { CatchwordError, notFound } from '../../../core/errors.js';
import { authorize, can, Denial } from '../../../core/policy.js';
import type { Parsed } from '../../../core/rules.js';
import { digestOf, newSecret } from '../../../core/secret-token.js';
import { dateTime, idOf, line } from '../../../core/validation.js';
import { type Change, write } from '../../../core/write.js';
import type { Platform } from '../../../platform/platform.js';
import { DAY_MS } from '../../../platform/time.js';
import { requireRoom } from '../../limits/caps.js';
import { limitSettings } from '../../limits/settings.js';
import { KEYS_CAP } from '../caps.js';
import { certificateRule, publicKeyRule } from './bindings.js';
import { KEY_PREFIX } from './look-up.js';
import { network } from './networks.js';
import { earliest, escalationsOver, type KeyTerms } from './terms.js';

export const DEFAULT_DAYS = 90;
export const MAX_NETWORKS = 50;
const HINT_LENGTH = KEY_PREFIX.length + 4;

export interface IssuedKey {
  id: string;
  userId: string;
  secret: string;
}

export function expiryRule({ clock }: Platform): z.ZodType<Date | null | undefined> {
  return dateTime.refine((time) => time > clock.now(), 'Must lie in the future').nullish();
}

export const createKeyRules = (platform: Platform) => {
  const scopes: string[] = [...platform.registry.permissions.keys()];
  return z.strictObject({
    name: line(100),
    scopes: z
      .array(z.enum(scopes, `Must be one of ${scopes.join(', ')}`))
      .min(1, 'Must hold at least one scope')
      .transform((given) => [...new Set(given)]),
    publicationId: idOf('Publication').nullish(),
    allowedAddresses: z.array(network).max(MAX_NETWORKS, `Must hold at most ${MAX_NETWORKS} entries`).nullish(),
    rateLimit: z.int().min(100, 'Must be at least 100').max(1e9, 'Must be at most 1000000000').nullish(),
    certificate: certificateRule.nullish(),
    publicKey: publicKeyRule.nullish(),
    expiresAt: expiryRule(platform),
  });
};

/** Makes a key for the actor's user, or for another if the operator asks. What is left out follows the acting key. */
export async function createKey(
  context: Context,
  given: Parsed<typeof createKeyRules>,
  userId = context.actor.userId,
): Promise<IssuedKey> {
  const { actor, platform } = context;
  if (userId === null) throw new Denial(actor, 'keys:write');
  const publicationId = given.publicationId ?? actor.publicationId;
  if (userId === actor.userId) authorize(actor, 'keys:write', { publicationId, ownerId: userId });
  else authorize(actor, 'instance:admin', {});

  return write(context, async (change) => {
    if (publicationId && (await change.prisma.publication.count({ where: { id: publicationId } })) === 0) {
      throw notFound('Publication');
    }
    const parent = await actingKey(change);
    const ceiling = parent?.rateLimit ?? limitSettings.of(platform.config).keyBudget;
    if (given.rateLimit && given.rateLimit > ceiling && !can(actor, 'instance:admin', {})) {
      throw new CatchwordError('FORBIDDEN', `Only an instance admin can give a key a rate limit above ${ceiling}.`);
    }
    const byDefault = earliest(new Date(platform.clock.now().getTime() + DEFAULT_DAYS * DAY_MS), parent?.expiresAt);
    const terms: KeyTerms = {
      scopes: given.scopes,
      publicationId,
      allowedAddresses: given.allowedAddresses ?? parent?.allowedAddresses ?? [],
      rateLimit: given.rateLimit ?? parent?.rateLimit ?? null,
      certificateFingerprint: given.certificate ?? parent?.certificateFingerprint ?? null,
      publicKey: given.publicKey ?? parent?.publicKey ?? null,
      expiresAt: given.expiresAt === undefined ? byDefault : given.expiresAt,
    };
    await requireRoom(change, KEYS_CAP, userId);
    const key = await storeKey(change, { userId, name: given.name, ...terms }, parent);
    await auditKey(change, 'key.created', key, given.scopes.join(', '));
    return key;
  });
}

/** The key that the request was made with, if it was. Any key would be stronger than a token. */
export async function actingKey({ prisma, context: { actor } }: Change): Promise<KeyTerms | null> {
  if (actor.credential?.isDelegated) {
    throw new CatchwordError('FORBIDDEN', 'A short-lived token cannot create a key, which would outlive it.');
  }
  if (actor.credential?.kind !== 'key') return null;
  const key = await prisma.apiKey.findUnique({ where: { id: actor.credential.id } });
  if (!key) throw new CatchwordError('UNAUTHENTICATED', 'The API key has been revoked.');
  return key;
}

/** Every key is stored here, so none is ever stronger than the key that asked for it. */
export async function storeKey(
  { prisma, context: { platform } }: Change,
  key: KeyTerms & { userId: string; name: string; seenNetworks?: string[] },
  parent: KeyTerms | null,
): Promise<IssuedKey> {
  const excess = parent ? escalationsOver(parent, key, limitSettings.of(platform.config).keyBudget) : [];
  if (excess.length > 0) {
    throw new CatchwordError('FORBIDDEN', `A key cannot create a stronger key. This one has ${excess.join(', ')}.`);
  }
  const secret = newSecret(KEY_PREFIX);
  const data = { ...key, hash: digestOf(secret), hint: secret.slice(0, HINT_LENGTH), createdAt: platform.clock.now() };
  return { ...(await prisma.apiKey.create({ data, select: { id: true, userId: true } })), secret };
}

export function auditKey(
  change: Change,
  action: string,
  { id, userId }: { id: string; userId: string },
  reason?: string,
): Promise<void> {
  // Without a publication, it reaches those that the owner is a member of, and a stranger's key reaches none.
  return recordAction(change, { action, userId, subject: { typename: 'ApiKey', id }, reason });
}
