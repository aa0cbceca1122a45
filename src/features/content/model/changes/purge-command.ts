import { Command } from 'commander';
import { CatchwordError } from '../../../../core/errors.js';
import type { Platform } from '../../../../platform/platform.js';
import type { Cli } from '../../../../server/feature.js';
import { dropIndexes, withIndexLock } from './build-indexes.js';
import { findHidden, findUnusedIndexes, type Hidden, purge } from './purge.js';
import { countRows } from './stored-rows.js';

const EXAMPLES = `
Without a name, it lists what can be purged.

Examples:
  catchword purge Recipe.minutes
  catchword purge Recipe.minutes --yes
  catchword purge --indexes --yes`;

const NO_MODEL = 'No types or fields are declared here. If the servers have a config file, run this with the same one.';
const NOT_CONFIRMED = 'Nothing was deleted. To go ahead, add --yes.';

interface Flags {
  yes?: boolean;
  indexes?: boolean;
}

export function purgeCommand(cli: Cli): Command {
  return new Command('purge')
    .description('Delete the values of a field or a type that the config no longer declares')
    .argument('[name]', 'a type, or a field such as Recipe.minutes')
    .option('--yes', 'delete, rather than only count')
    .option('--indexes', 'the indexes that this config does not use')
    .addHelpText('after', EXAMPLES)
    .action((name: string | undefined, { yes, indexes }: Flags) => {
      if (yes && !name && !indexes) throw new CatchwordError('BAD_USER_INPUT', 'Name the field or the type to purge.');
      return cli.withPlatform(async (platform) => {
        if (platform.registry.fields.size === 0) console.log(NO_MODEL);
        if (name) await purgeNamed(platform, name, yes);
        if (indexes) await dropUnusedIndexes(platform, yes);
        if (!name && !indexes) await list(platform);
      });
    });
}

function describe({ label, count, isInLaterConfig }: Hidden): string {
  const caution = isInLaterConfig ? ' A later config than this one declares it. Make sure that none still runs.' : '';
  return `${label} is hidden, and stored in ${countRows(count)}.${caution}`;
}

const countIndexes = ({ length }: string[]): string => `${length} ${length === 1 ? 'index' : 'indexes'}`;

async function list(platform: Platform): Promise<void> {
  const [hidden, unused] = [await findHidden(platform), await findUnusedIndexes(platform)];
  console.log(hidden.map(describe).join('\n') || 'No field or type is hidden.');
  if (unused.length > 0) console.log(`This config does not use ${countIndexes(unused)}, which --indexes drops.`);
}

async function purgeNamed(platform: Platform, name: string, isConfirmed = false): Promise<void> {
  const hidden = await findHidden(platform, name);
  if (hidden.length === 0) {
    throw new CatchwordError(
      'NOT_FOUND',
      `${name} is no hidden field or type. Remove it from the config first. \`catchword purge\` lists what is hidden.`,
    );
  }
  console.log(hidden.map(describe).join('\n'));
  if (!isConfirmed) return console.log(NOT_CONFIRMED);
  for (const one of hidden) await purge(platform, one);
  console.log(`Purged ${name}.`);
}

async function dropUnusedIndexes(platform: Platform, isConfirmed = false): Promise<void> {
  await withIndexLock(platform, undefined, async (db) => {
    const unused = await findUnusedIndexes(platform);
    if (!isConfirmed) return console.log(`This config does not use ${countIndexes(unused)}.\n${NOT_CONFIRMED}`);
    await dropIndexes(db, unused);
    console.log(`Dropped ${countIndexes(unused)}.`);
  });
}
