import { z } from 'zod';
import type { Context } from '../../core/context.js';
import { CatchwordError } from '../../core/errors.js';
import { type EventType, recordEvent } from '../../core/events.js';
import { createShape } from '../../core/field-rules.js';
import { authorize } from '../../core/policy.js';
import { parseInput } from '../../core/validation.js';
import { type Change, write } from '../../core/write.js';
import type { Reader } from '../../platform/postgres/database.js';
import { sql } from '../../platform/postgres/sql.js';
import { requireRoom } from '../limits/caps.js';
import { authorizeNew } from '../publications/authorize-new.js';
import { ASSETS_CAP } from './caps.js';
import type { AssetRow } from './entity.js';
import { assetFields, fileName } from './fields.js';
import { type Content, type FileFacts, keepFile } from './files/keep-file.js';
import { assetSettings } from './settings.js';

export const newAssetRules = z.strictObject({ name: fileName, ...createShape(assetFields) });

export interface NewAsset {
  publicationId: string;
  name: string;
  alt?: string | null;
  caption?: string | null;
  isPrivate?: boolean;
}

/**
 * Stores a stream as an asset. The same bytes with the same details, from the same user, give the asset that they gave
 * before, so a retry adds nothing. Throws a `CatchwordError` that says what is wrong with the file.
 */
export async function storeAsset(
  context: Context,
  given: NewAsset,
  content: Content,
  caller?: string,
): Promise<AssetRow> {
  const details = admit(context, given);
  const file = await keepFile(context.platform, content, {
    caller,
    // Asked before the file is stored too, or a full publication could still fill the storage.
    check: async (facts) => void (await write(context, (change) => findOrRequireSpace(change, details, facts))),
  });
  return write(context, async (change) => {
    // Also makes uploads of the same bytes take turns, so that the second finds the first.
    await change.prisma.storedFile.update({ where: { digest: file.digest }, data: { heldUntil: null } });
    const known = await findOrRequireSpace(change, details, file);
    if (known) return known;
    const asset = await insertAsset(change, details, file);
    await recordAssetEvent(change, 'asset.created', asset);
    return asset;
  });
}

export interface ImportedAsset extends NewAsset, Partial<Pick<AssetRow, 'id' | 'createdAt' | 'focusX' | 'focusY'>> {}

/**
 * The same inside an import's transaction, and without an event. With an `id`, the asset is always a new one. A file
 * that is refused leaves the transaction usable. If that is rolled back, the files are removed within two days, and a
 * dry run stores none.
 */
export async function importAsset(
  change: Change,
  { id, createdAt, focusX, focusY, ...given }: ImportedAsset,
  content: Content,
  { dryRun = false } = {},
): Promise<{ asset: AssetRow; isNew: boolean }> {
  const details = { ...admit(change.context, given), id, createdAt, focusX, focusY };
  let known: AssetRow | null = null;
  const file = await keepFile(change.context.platform, content, {
    dryRun,
    async check(facts): Promise<void> {
      if (id) await requireSpace(change, details.publicationId, facts.size);
      else known = await findOrRequireSpace(change, details, facts);
    },
  });
  if (known) return { asset: known, isNew: false };
  if (dryRun) await change.prisma.storedFile.createMany({ data: { digest: file.digest }, skipDuplicates: true });
  return { asset: await insertAsset(change, details, file), isNew: true };
}

function admit({ actor }: Context, { publicationId, ...given }: NewAsset): NewAsset {
  authorize(actor, 'assets:write', { publicationId, ownerId: actor.userId });
  return { publicationId, ...parseInput(newAssetRules, given) };
}

function insertAsset({ prisma, context }: Change, details: ImportedAsset, file: FileFacts): Promise<AssetRow> {
  const createdAt = details.createdAt ?? context.platform.clock.now();
  return prisma.asset.create({ data: { ...details, ...file, createdAt, ownerId: context.actor.userId } });
}

async function findOrRequireSpace(change: Change, details: NewAsset, file: FileFacts): Promise<AssetRow | null> {
  const { publicationId, name, alt, caption, isPrivate = false } = details;
  await authorizeNew(change, 'assets:write', publicationId);
  const same = { publicationId, name, isPrivate, digest: file.digest, ownerId: change.context.actor.userId };
  const known = await change.prisma.asset.findFirst({
    where: { ...same, alt: alt ?? undefined, caption: caption ?? undefined },
    orderBy: { createdAt: 'asc' },
  });
  if (!known) await requireSpace(change, publicationId, file.size);
  return known;
}

/** The publication's other uploads wait for the commit, so that two cannot both take the last of the quota. */
async function requireSpace(change: Change, publicationId: string, bytes: number): Promise<void> {
  await requireRoom(change, ASSETS_CAP, publicationId);
  const maximum = assetSettings.of(change.context.platform.config).quotaBytes;
  const used = await bytesUsed(change.db, publicationId);
  if (used + bytes <= maximum) return;
  const message = `The file has ${bytes} bytes, and ${Math.max(0, maximum - used)} are left of the publication's quota of ${maximum}. Delete some assets first.`;
  throw new CatchwordError('PAYLOAD_TOO_LARGE', message, {
    extensions: { limit: 'assetQuota', maximum, actual: used + bytes },
  });
}

export async function bytesUsed(db: Reader, publicationId: string): Promise<number> {
  const [row] = await db.query<{ bytes: number }>(
    sql`SELECT coalesce(sum(size), 0)::float8 AS bytes FROM assets WHERE publication_id = ${publicationId}::uuid`,
  );
  return row?.bytes ?? 0;
}

/** Only staff hear of it, since the event would give its id, and so its address, away. */
export function recordAssetEvent(
  change: Change,
  type: EventType,
  asset: Pick<AssetRow, 'id' | 'publicationId' | 'version'>,
): Promise<void> {
  const { publicationId } = asset;
  return recordEvent(change, { type, publicationId, subject: asset, audience: { scope: 'assets:read' } });
}
