import type { Builder } from '../../graphql/builder.js';
import { inputFields } from '../../graphql/field.js';
import { changedField, deletedIdField, mutation, targetFields } from '../../graphql/mutation.js';
import { deleteAsset, deleteAssetRules, updateAsset, updateAssetRules } from './edit.js';
import { assets } from './entity.js';
import { assetFields } from './fields.js';
import { FOCAL_POINT } from './schema.js';

export function addAssetMutations(builder: Builder): void {
  const FocalPointInput = builder.inputType('FocalPointInput', {
    description: `${FOCAL_POINT.description} It is rounded to two decimals.`,
    fields: (t) => ({
      x: t.float({ required: true, description: FOCAL_POINT.x }),
      y: t.float({ required: true, description: FOCAL_POINT.y }),
    }),
  });

  mutation(builder, 'assetUpdate', {
    description: 'Changes what is said of an asset. A field left out keeps its value, and null clears it.',
    access: 'assets:write',
    input: (t) => ({
      ...targetFields(t, assets),
      ...inputFields(t, assetFields, 'update'),
      focalPoint: t.field({ type: FocalPointInput, description: 'What crops keep in view. Null is the middle.' }),
    }),
    rules: updateAssetRules,
    run: updateAsset,
    payload: (t) => ({ asset: changedField(t, assets) }),
  });

  mutation(builder, 'assetDelete', {
    description:
      'Deletes an asset, which is a `CONFLICT` while it is in use. Its file goes too, unless another asset has the same content.',
    access: 'assets:write',
    input: (t) => ({
      ...targetFields(t, assets),
      force: t.boolean({
        description: 'Delete it although it is in use. A reference that refuses deletion still does.',
      }),
    }),
    rules: deleteAssetRules,
    run: deleteAsset,
    payload: (t) => ({ deletedId: deletedIdField(t, assets) }),
  });
}
