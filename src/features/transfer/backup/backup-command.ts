import { existsSync } from 'node:fs';
import { Command } from 'commander';
import { loadConfig, readEnvironment } from '../../../platform/config/index.js';
import { pathsIn } from '../../../platform/postgres/embedded/paths.js';
import { StartupError } from '../../../platform/startup-error.js';

export function backupCommand(): Command {
  return new Command('backup')
    .description('Write the whole database to one file. Servers may keep running.')
    .requiredOption('--out <path>', 'the file to write, which is replaced once the backup is complete')
    .addHelpText('after', '\nExample:\n  catchword backup --out catchword-$(date +%F).gz')
    .action(runBackup);
}

async function runBackup({ out }: { out: string }): Promise<void> {
  const config = loadConfig(readEnvironment());
  // A scheduled job that starts in the wrong folder must fail, and not create a database there.
  if (!config.database.url && !existsSync(pathsIn(config.dataDir).cluster)) {
    throw new StartupError(`There is no database in ${config.dataDir}. Set CATCHWORD_DATA_DIR or DATABASE_URL.`);
  }
  const { withStore } = await import('../../../commands/run.js');
  const { backUp } = await import('./back-up.js');
  const { secretSource } = await import('../../../platform/secret.js');
  const { rows, isOwnSecret } = await withStore(config, (store) => backUp(store, out));
  console.log(`Backed up ${rows} rows to ${out}.`);
  if (isOwnSecret) console.log(`A restore also needs ${secretSource(config)}. Keep a copy apart.`);
  else
    console.error(
      `A restore also needs the secret that the database was set up with, and ${secretSource(config)} does not hold it.`,
    );
}
