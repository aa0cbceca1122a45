import { existsSync } from 'node:fs';
import { Command } from 'commander';
import { pathsIn } from '../../../platform/postgres/embedded/paths.js';
import { secretSource } from '../../../platform/secret.js';
import { StartupError } from '../../../platform/startup-error.js';
import { openStorage } from '../../../platform/storage/index.js';
import type { Cli } from '../../../server/feature.js';
import { backUp } from './back-up.js';
import { rowsAndFiles } from './stored-files.js';

export function backupCommand(cli: Cli): Command {
  return new Command('backup')
    .description("Write the whole database and the assets' files to one file. Servers may keep running.")
    .requiredOption('--out <path>', 'the file to write, which is replaced once the backup is complete')
    .option('--without-files', "leave the assets' files out, if you back them up in another way")
    .addHelpText('after', '\nExample:\n  catchword backup --out catchword-$(date +%F).gz')
    .action((flags) => runBackup(cli, flags));
}

async function runBackup(cli: Cli, { out, withoutFiles }: { out: string; withoutFiles?: boolean }): Promise<void> {
  const config = cli.config();
  // A scheduled job that starts in the wrong folder must fail, and not create a database there.
  if (!config.database.url && !existsSync(pathsIn(config.dataDir).cluster)) {
    throw new StartupError(`There is no database in ${config.dataDir}. Set CATCHWORD_DATA_DIR or DATABASE_URL.`);
  }
  const storage = withoutFiles ? undefined : await openStorage(config);
  const { rows, files, isOwnSecret } = await cli
    .withStore((store) => backUp(store, out, storage))
    .finally(() => storage?.close?.());
  console.log(`Backed up ${rowsAndFiles(rows, files.copied)} to ${out}.`);
  if (files.missing.length > 0) {
    console.error(
      `The backup lacks the files that are missing from ${storage?.location}: ${files.missing.length}, such as ${files.missing[0]}. Use the server's CATCHWORD_DATA_DIR or CATCHWORD_S3_ settings.`,
    );
    process.exitCode = 1;
  }
  if (isOwnSecret) console.log(`A restore also needs ${secretSource(config)}. Keep a copy apart.`);
  else
    console.error(
      `A restore also needs the secret that the database was set up with, and ${secretSource(config)} does not hold it.`,
    );
}
