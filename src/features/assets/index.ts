import { EDITORS, inPublication, WRITERS } from '../../core/permissions.js';
import { enqueue } from '../../platform/jobs/job.js';
import { storageSettings } from '../../platform/storage/settings.js';
import { defineFeature } from '../../server/feature.js';
import { publicationDeleting } from '../publications/change.js';
import { assetCapSettings } from './caps.js';
import { collectFiles } from './files/collect.js';
import { addAssetMutations } from './mutations.js';
import { downloadRoute } from './routes/download.js';
import { RANGE_NOT_SATISFIABLE } from './routes/send-file.js';
import { uploadRoute } from './routes/upload.js';
import { addAssetTypes } from './schema.js';
import { assetSettings } from './settings.js';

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
  settings: [assetSettings, storageSettings, assetCapSettings],
  schema({ builder }): void {
    addAssetTypes(builder);
    addAssetMutations(builder);
  },
  hooks: [publicationDeleting.on(({ db }) => enqueue(db, collectFiles, {}, { group: collectFiles.name }))],
  routes: [uploadRoute, downloadRoute],
  jobs: [collectFiles],
});
