import { EDITORS, inPublication, WRITERS } from '../../core/permissions.js';
import { presenters } from '../../graphql/field.js';
import { enqueue } from '../../platform/jobs/job.js';
import { storageSettings } from '../../platform/storage/settings.js';
import { defineFeature } from '../../server/feature.js';
import { publicationDeleting } from '../publications/change.js';
import { assetCapSettings } from './caps.js';
import { ASSETS } from './entity.js';
import { collectFiles } from './files/collect.js';
import { assetPresenters } from './html.js';
import { addAssetMutations } from './mutations.js';
import { downloadRoute } from './routes/download.js';
import { RANGE_NOT_SATISFIABLE } from './routes/send-file.js';
import { uploadRoute } from './routes/upload.js';
import { addAssetTypes } from './schema.js';
import { assetSettings } from './settings.js';
import { addAssetUses } from './uses.js';

/** Uploaded files, and the variants of images. */
export const assetsFeature = defineFeature({
  name: 'assets',
  permissions: {
    'assets:read': inPublication({ ...EDITORS, AUTHOR: 'all' }, 'List assets, and read private ones'),
    'assets:write': inPublication(WRITERS, 'Upload, edit and delete assets'),
  },
  events: {
    'asset.created': 'Asset',
    'asset.updated': 'Asset',
    'asset.deleted': 'Asset',
  },
  errors: [RANGE_NOT_SATISFIABLE],
  collections: [ASSETS],
  settings: [assetSettings, storageSettings, assetCapSettings],
  schema({ builder }): void {
    addAssetTypes(builder);
    addAssetUses(builder);
    addAssetMutations(builder);
    Object.assign(presenters(builder), assetPresenters());
  },
  hooks: [publicationDeleting.on(({ db }) => enqueue(db, collectFiles, {}, { group: collectFiles.name }))],
  routes: [uploadRoute, downloadRoute],
  jobs: [collectFiles],
});
