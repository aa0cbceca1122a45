import { valuesPurged } from '../../core/custom/hidden-values.js';
import { defineFeature } from '../../server/feature.js';
import { backupCommand } from './backup/backup-command.js';
import { restoreCommand } from './backup/restore-command.js';
import { exportCommand } from './export/command.js';
import { importCommand } from './import/command.js';
import { forgetPurged } from './import/store/baselines.js';

/** Content on its way in and out. */
export const transferFeature = defineFeature({
  name: 'transfer',
  events: {
    'import.completed': 'Publication',
  },
  hooks: [valuesPurged.on(forgetPurged)],
  commands: [importCommand, exportCommand, backupCommand, restoreCommand],
});
