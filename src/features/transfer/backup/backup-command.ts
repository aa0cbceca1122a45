import { existsSync } from 'node:fs';
import { Command } from 'commander';
import { pathsIn } from '../../../platform/postgres/embedded/paths.js';
import { secretSource } from '../../../platform/secret.js';
import { StartupError } from '../../../platform/startup-error.js';
import type { Cli } from '../../../server/feature.js';
import { backUp } from './back-up.js';

export function backupCommand(cli: Cli): Command {
  return new Command('backup')
    .description('Write the whole database to one file. Servers may keep running.')
    .requiredOption('--out <path>', 'the file to write, which is replaced once the backup is complete')
    .addHelpText('after', '\nExample:\n  catchword backup --out catchword-$(date +%F).gz')
    .action((flags) => runBackup(cli, flags));
}

async function runBackup(cli: Cli, { out }: { out: string }): Promise<void> {
  const config = cli.config();
  // A scheduled job that starts in the wrong folder must fail, and not create a database there.
  if (!config.database.url && !existsSync(pathsIn(config.dataDir).cluster)) {
    throw new StartupError(`There is no database in ${config.dataDir}. Set CATCHWORD_DATA_DIR or DATABASE_URL.`);
  }
  const { rows, isOwnSecret } = await cli.withStore((store) => backUp(store, out));
  console.log(`Backed up ${rows} rows to ${out}.`);
  if (isOwnSecret) console.log(`A restore also needs ${secretSource(config)}. Keep a copy apart.`);
  else
    console.error(
      `A restore also needs the secret that the database was set up with, and ${secretSource(config)} does not hold it.`,
    );
}
