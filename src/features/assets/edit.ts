import { z } from 'zod';
import type { Context } from '../../core/context.js';
import { deleteUnlessReferred } from '../../core/custom/references.js';
import { updateShape } from '../../core/field-rules.js';
import { lockForChange, NEXT_VERSION, targetRules } from '../../core/lock.js';
import type { Identified } from '../../core/reading/entity.js';
import type { Parsed } from '../../core/rules.js';
import { write } from '../../core/write.js';
import { enqueue } from '../../platform/jobs/job.js';
import { ASSETS, assets } from './entity.js';
import { assetFields, focalPoint } from './fields.js';
import { collectFiles } from './files/collect.js';
import { recordAssetEvent } from './store.js';
import { refuseIfUsed } from './uses.js';

export const updateAssetRules = z.strictObject({
  ...targetRules(assets),
  ...updateShape(assetFields),
  focalPoint: focalPoint.optional(),
});

export function updateAsset(context: Context, input: Parsed<typeof updateAssetRules>): Promise<Identified> {
  const { id, expectedVersion, focalPoint: focus, ...fields } = input;
  return write(context, async (change) => {
    await lockForChange(change, assets, { id, expectedVersion }, 'assets:write');
    const data = { ...fields, ...focus, version: NEXT_VERSION };
    const asset = await change.prisma.asset.update({ where: { id }, data });
    await recordAssetEvent(change, 'asset.updated', asset);
    return asset;
  });
}

export const deleteAssetRules = z.strictObject({ ...targetRules(assets), force: z.boolean().nullish() });

export function deleteAsset(context: Context, input: Parsed<typeof deleteAssetRules>): Promise<Identified> {
  const { force, ...target } = input;
  return write(context, async (change) => {
    const asset = await lockForChange(change, assets, { ...target, select: ['digest'] }, 'assets:write');
    await deleteUnlessReferred(change, ASSETS, asset.id);
    if (!force) await refuseIfUsed(change, asset.id);
    await enqueue(change.db, collectFiles, { digest: asset.digest }, { group: collectFiles.name });
    await recordAssetEvent(change, 'asset.deleted', { ...asset, version: asset.version + 1 });
    return asset;
  });
}
