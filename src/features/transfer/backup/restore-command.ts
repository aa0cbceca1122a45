import { Command } from 'commander';
import { secretOf } from '../../../platform/secret.js';
import { openStorage } from '../../../platform/storage/index.js';
import type { Cli } from '../../../server/feature.js';
import { type RestoreOptions, restore } from './restore.js';
import { rowsAndFiles } from './stored-files.js';

const EXAMPLE = `
Example:
  CATCHWORD_DATA_DIR=restored CATCHWORD_SECRET=$(cat .catchword/secret) catchword restore catchword.gz`;

export function restoreCommand(cli: Cli): Command {
  return new Command('restore')
    .description('Load a backup of this or an earlier release into an empty database')
    .argument('<path>', 'a file that `catchword backup` wrote')
    .option('--new-secret', "go on without the backup's secret, and lose what was encrypted under it")
    .option('--without-feature <name...>', 'go on without the tables of a feature that the project no longer has')
    .addHelpText('after', EXAMPLE)
    .action((path, flags) => runRestore(cli, path, flags));
}

async function runRestore(cli: Cli, path: string, flags: RestoreOptions): Promise<void> {
  const config = cli.config();
  // Only then may one be generated.
  if (flags.newSecret) await secretOf(config);
  const storage = await openStorage(config);
  const { rows, files, takenAt, skipped } = await cli
    .withStore((store) => restore(store, path, { ...flags, storage, features: cli.registry.migrations }))
    .finally(() => storage.close?.());
  for (const table of skipped) console.error(`Left out the table ${table}, which no migration creates.`);
  console.log(`Restored ${rowsAndFiles(rows, files)}, as they were at ${takenAt}.`);
}
