import type { z } from 'zod';
import { type Context, inTurn } from '../../../core/context.js';
import { badInput } from '../../../core/errors.js';
import { readOne } from '../../../core/reading/relation.js';
import { idOf } from '../../../core/validation.js';
import type { Reader } from '../../../platform/postgres/database.js';
import { raw, sql } from '../../../platform/postgres/sql.js';
import { ASSETS_PATH, compactId, storedAddressOf } from '../../assets/addresses.js';
import { assets } from '../../assets/entity.js';
import { toStoredUrl } from '../../assets/html.js';
import { parseAddress } from '../../assets/shown-url.js';

// A cover that is an asset has no column of its own: `coverImageUrl` holds its address. So a program that knows only
// that field still shows the picture, and the two cannot disagree.

/** The id of the asset that is a post's cover. */
export const COVER_ID = raw(`(SELECT cover.id FROM assets cover WHERE cover.publication_id = post.publication_id
  AND cover.id = substring(post.cover_image_url FROM '${ASSETS_PATH}/([0-9a-f]{32})')::uuid)`);

export const coverShape: { coverImageId: z.ZodOptional<z.ZodNullable<z.ZodType<string, string>>> } = {
  coverImageId: idOf(assets.name).nullish(),
};

type CoverInput = ({ publicationId: string } | { id: string }) & {
  coverImageId?: string | null;
  coverImageUrl?: string | null;
};

/** The address of an asset that is gone would be stored, and then read as no cover. */
export async function requireCoverAsset(db: Reader, url: string | null | undefined): Promise<void> {
  const address = url ? parseAddress(url) : null;
  if (address?.base !== '') return;
  const found = await db.query(sql`SELECT 1 FROM assets WHERE id = ${address.id}::uuid`);
  if (found.length > 0) return;
  throw badInput([
    { path: ['coverImageUrl'], message: 'No such Asset. It may have been deleted, so choose another cover' },
  ]);
}

/** The input of a new or a changed post, with its cover as the `coverImageUrl` to store. */
export async function withCover<Input extends CoverInput>(
  context: Context,
  input: Input,
): Promise<Omit<Input, 'coverImageId'>> {
  const { coverImageId, ...rest } = input;
  const url = input.coverImageUrl && (await toStoredUrl(context, input.coverImageUrl));
  if (url?.startsWith(ASSETS_PATH))
    await inTurn(context, 'connection', () => requireCoverAsset(context.platform.db, url));
  if (!coverImageId) return { ...rest, coverImageUrl: url === undefined ? coverImageId : url };

  const publicationId =
    'publicationId' in input
      ? sql`${input.publicationId}::uuid`
      : sql`(SELECT publication_id FROM posts WHERE id = ${input.id}::uuid)`;
  const where = sql`asset.id = ${coverImageId}::uuid AND asset.publication_id = ${publicationId}`;
  const read = { db: context.platform.db, actor: context.actor };
  const asset = await inTurn(context, 'connection', () => readOne(read, assets, where));
  const refusal = (message: string): Error => badInput([{ path: ['coverImageId'], message }]);
  if (!asset) throw refusal('No such Asset in this publication');
  if (!asset.mimeType.startsWith('image/')) throw refusal(`Must be an image, and is ${asset.mimeType}`);
  if (url && !url.includes(compactId(asset.id))) throw refusal('Must not come with a coverImageUrl of another picture');
  return { ...rest, coverImageUrl: url || storedAddressOf(asset) };
}
