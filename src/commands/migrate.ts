import { Command, Option } from 'commander';
import { planStart } from '../app/plan.js';
import { adoptingSecret } from '../platform/secret.js';
import type { Cli } from '../server/feature.js';

export function migrateCommand(cli: Cli): Command {
  return new Command('migrate')
    .description('Bring the database up to date and exit')
    .addOption(new Option('--plan', 'tell what would change or break, and change nothing').conflicts('newSecret'))
    .option('--new-secret', 'record that the secret has been changed on purpose')
    .addHelpText('after', '\nExample:\n  DATABASE_URL=postgresql://catchword@localhost/catchword catchword migrate')
    .action(async ({ plan, newSecret }: { plan?: boolean; newSecret?: boolean }) => {
      if (plan) return printPlan(cli);
      // Opening the platform is what migrates.
      await cli.withPlatform(async ({ db, secret }) => {
        if (!newSecret) return;
        await db.query(adoptingSecret(secret));
        console.log('The database now expects this secret.');
      });
      console.log('The database is up to date.');
    });
}

async function printPlan(cli: Cli): Promise<void> {
  const config = cli.config();
  const { changes, warnings, problems } = await cli.withStore((store) => planStart(store, config, cli.registry));
  if (changes.length === 0) console.log('A start would change nothing.');
  const sections = { 'A start would:': changes, 'Warnings:': warnings, 'Problems:': problems };
  for (const [title, lines] of Object.entries(sections)) {
    if (lines.length > 0) console.log([title, ...lines].join('\n  '));
  }
  if (problems.length > 0) process.exitCode = 1;
}
