import { Command } from 'commander';
import { adoptingSecret } from '../platform/secret.js';
import type { Cli } from '../server/feature.js';

export function migrateCommand(cli: Cli): Command {
  return new Command('migrate')
    .description('Bring the database up to date and exit')
    .option('--new-secret', 'record that the secret has been changed on purpose')
    .addHelpText('after', '\nExample:\n  DATABASE_URL=postgresql://catchword@localhost/catchword catchword migrate')
    .action(async ({ newSecret }: { newSecret?: boolean }) => {
      // Opening the platform is what migrates.
      await cli.withPlatform(async ({ db, secret }) => {
        if (!newSecret) return;
        await db.query(adoptingSecret(secret));
        console.log('The database now expects this secret.');
      });
      console.log('The database is up to date.');
    });
}
