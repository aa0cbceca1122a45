import { stat } from 'node:fs/promises';
import { notFound } from '../../../core/errors.js';
import type { Platform } from '../../../platform/platform.js';
import { sql } from '../../../platform/postgres/sql.js';
import { defineService } from '../../../platform/services.js';
import { type Storage, storageOf, withLocalFile, withScratchFile } from '../../../platform/storage/index.js';
import { keyOf } from '../files/keys.js';
import { imageProcesses } from './processes.js';
import { FORMATS, type Focus, regionOf, type Size, sizeOf, type Variant } from './variants.js';
import type { Tasks } from './worker.js';

/** More than all the widths, crops and formats together. Only a focal point that keeps moving gets past it. */
const MAX_VARIANTS = 400;

type Conversion = Omit<Parameters<Tasks['convert']>[0], 'path' | 'out'>;

export interface StoredVariant {
  key: string;
  size: number;
  mimeType: string;
}

/** By key, so that all who ask for a variant meanwhile wait for the one conversion. */
const underWay = defineService(() => new Map<string, Promise<number>>());

/** Finds a variant in the storage, or makes it. `beforeMaking` may refuse by throwing. */
export async function variantOf(
  platform: Platform,
  image: Size & Focus & { digest: string; mimeType: string },
  variant: Variant,
  { caller, beforeMaking }: { caller: string; beforeMaking(): Promise<void> },
): Promise<StoredVariant> {
  const conversion: Conversion = {
    size: sizeOf(image, variant),
    region: variant.crop ? regionOf(image, variant.crop) : undefined,
    format: variant.format ?? FORMATS.find((format) => image.mimeType === `image/${format}`) ?? 'png',
  };
  const key = keyOf(image.digest, nameOf(conversion));
  const found = { key, mimeType: `image/${conversion.format}` };
  const storage = await storageOf(platform);
  const size = await storage.sizeOf(key);
  if (size !== null) return { ...found, size };

  const conversions = underWay(platform);
  if (!conversions.has(key)) await beforeMaking();
  const making =
    conversions.get(key) ??
    make(platform, storage, image.digest, conversion, caller).finally(() => conversions.delete(key));
  conversions.set(key, making);
  return { ...found, size: await making };
}

/** It says what is done and not what was asked, so requests with the same outcome share a file. */
function nameOf({ size, region, format }: Conversion): string {
  const from = region ? `-from-${region.width}x${region.height}-at-${region.left}-${region.top}` : '';
  return `${size.width}x${size.height}${from}.${format}`;
}

function make(
  platform: Platform,
  storage: Storage,
  digest: string,
  conversion: Conversion,
  caller: string,
): Promise<number> {
  const name = nameOf(conversion);
  const key = keyOf(digest, name);
  return imageProcesses(platform).inTurn(caller, async (run) => {
    // Another instance may have made it during the wait.
    const known = await storage.sizeOf(key);
    if (known !== null) return known;
    return withScratchFile(storage, async (out) => {
      await withLocalFile(storage, keyOf(digest), (path) => run('convert', { ...conversion, path, out }));
      const { size } = await stat(out);
      await noteVariant(platform, storage, digest, name);
      await storage.put(key, out);
      return size;
    });
  });
}

/** Lists the variant with its file, so that both are removed together, and makes room if the list is full. */
async function noteVariant({ db }: Platform, storage: Storage, digest: string, name: string): Promise<void> {
  const [file] = await db.query<{ variants: string[] }>(sql`
    UPDATE stored_files SET variants = array_append(array_remove(variants, ${name}::text), ${name}::text)
    WHERE digest = ${digest} RETURNING variants`);
  if (!file) throw notFound('Asset');
  for (const oldest of file.variants.slice(0, -MAX_VARIANTS)) {
    await storage.remove(keyOf(digest, oldest));
    await db.query(sql`
      UPDATE stored_files SET variants = array_remove(variants, ${oldest}::text) WHERE digest = ${digest}`);
  }
}
