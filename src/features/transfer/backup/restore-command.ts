import { Command } from 'commander';
import { loadConfig, readEnvironment } from '../../../platform/config/index.js';

const EXAMPLE = `
Example:
  CATCHWORD_DATA_DIR=restored CATCHWORD_SECRET=$(cat .catchword/secret) catchword restore catchword.gz`;

export function restoreCommand(): Command {
  return new Command('restore')
    .description('Load a backup of this or an earlier release into an empty database')
    .argument('<path>', 'a file that `catchword backup` wrote')
    .option('--new-secret', "go on without the backup's secret, and lose what was encrypted under it")
    .addHelpText('after', EXAMPLE)
    .action(runRestore);
}

async function runRestore(path: string, flags: { newSecret?: boolean }): Promise<void> {
  const config = loadConfig(readEnvironment());
  const { withStore } = await import('../../../commands/run.js');
  const { restore } = await import('./restore.js');
  const { secretOf } = await import('../../../platform/secret.js');
  // Only then may one be generated.
  if (flags.newSecret) await secretOf(config);
  const { rows, takenAt, skipped } = await withStore(config, (store) => restore(store, path, flags));
  for (const table of skipped) console.error(`Left out the table ${table}, which no migration creates.`);
  console.log(`Restored ${rows} rows, as they were at ${takenAt}.`);
}
