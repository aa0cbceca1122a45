import { Command, InvalidArgumentError, Option } from 'commander';
import { keepHeapLean } from '../../../platform/lean-heap.js';
import type { Cli } from '../../../server/feature.js';
import type { ImportOptions } from './import-path.js';
import type { Progress } from './report.js';
import { describeSampleQuery } from './sample-query.js';
import { DATE_ORDERS } from './text/read-options.js';

const EXAMPLES = `
Examples:
  catchword import wordpress.xml --publication blog
  catchword import content/posts --publication blog --dry-run
  catchword import posts.csv --publication blog --column title=Headline --date-order dmy
  catchword import recipes.csv --publication blog --type Recipe`;

interface Flags
  extends Pick<
    ImportOptions,
    | 'media'
    | 'fetchMedia'
    | 'siteUrl'
    | 'rendered'
    | 'selector'
    | 'type'
    | 'decimalMark'
    | 'dryRun'
    | 'overwrite'
    | 'onlyMissing'
    | 'source'
    | 'encoding'
    | 'dateOrder'
    | 'timeZone'
  > {
  publication: string;
  json?: boolean;
  column?: Record<string, string>;
}

export function importCommand(cli: Cli): Command {
  return new Command('import')
    .description('Import a blog from its export, Markdown, a feed, a table or JSON. Importing again updates it.')
    .argument('<path>', 'a file, a folder, or a zip or gzip of one')
    .requiredOption('--publication <slug>', 'the publication to import into, which is created if it is new')
    .option('--type <name>', "read the rows of a table or JSON file as entries of one of the project's types")
    .option('--dry-run', 'report what would happen, and change nothing')
    .option('--overwrite', 'make everything as the source has it, whatever was edited or deleted here')
    .addOption(
      new Option(
        '--only-missing',
        'bring what is not here, also what was deleted, and change nothing that is',
      ).conflicts('overwrite'),
    )
    .option(
      '--media <folder>',
      'another folder with the files that posts use; may be repeated',
      (folder: string, others: string[] = []) => [...others, folder],
    )
    .option('--fetch-media', 'download the files that no folder has')
    .option('--site-url <url>', "the old site's address, if the source does not give it")
    .option('--rendered <folder>', "take each body from the site's built HTML")
    .option('--selector <css>', 'the element of a built page that holds the body (default: guessed)')
    .option('--json', 'print the report as JSON')
    .option('--source <name>', 'what to know this source by (default: its site address, or else its path)')
    .option('--encoding <name>', 'the code page of a file that is not Unicode, such as windows-1252')
    .addOption(new Option('--date-order <order>', 'how to read a date such as 01/02/2024').choices(DATE_ORDERS))
    .addOption(new Option('--decimal-mark <mark>', 'how to read a number such as 1,234').choices(['.', ',']))
    .option('--time-zone <zone>', 'the zone of dates that name none, such as Europe/Paris (default: UTC)')
    .option('--column <field=header>', 'the CSV column that holds a field; may be repeated', addColumn)
    .addHelpText('after', EXAMPLES)
    .action((path, flags, command) => runImport(cli, path, flags, command));
}

function addColumn(text: string, columns: Record<string, string> = {}): Record<string, string> {
  const [, field, header] = /^([^=]+)=(.+)$/.exec(text) ?? [];
  if (!field || !header) throw new InvalidArgumentError('Expected FIELD=HEADER, such as title=Headline.');
  return { ...columns, [field.trim()]: header.trim() };
}

async function runImport(
  cli: Cli,
  path: string,
  { publication, json, column, ...flags }: Flags,
  command: Command,
): Promise<void> {
  const { isEncoding, isTimeZone } = await import('./text/index.js');
  if (flags.encoding !== undefined && !isEncoding(flags.encoding)) {
    command.error(`error: --encoding "${flags.encoding}" is not known. Expected a name such as windows-1252.`);
  }
  if (flags.timeZone !== undefined && !isTimeZone(flags.timeZone)) {
    command.error(`error: --time-zone "${flags.timeZone}" is not known. Expected a name such as Europe/Paris.`);
  }
  keepHeapLean();
  const { importPath } = await import('./import-path.js');
  const { describeReport } = await import('./report.js');
  const progress = progressLine(process.stderr, flags.type === undefined ? 'Posts' : 'Entries');
  const options = { ...flags, path, publicationSlug: publication, columns: column, onProgress: progress.show };
  await cli.withPlatform(async (platform) => {
    const report = await importPath(platform, options).finally(progress.clear);
    process.stdout.write(`${json ? JSON.stringify(report, null, 2) : describeReport(report)}\n`);
    if (json || report.dryRun) return;
    process.stdout.write(
      `\n${await describeSampleQuery(platform, report.publication.slug, flags.type === undefined ? undefined : Object.keys(report.entries)[0])}\n`,
    );
  });
}

/** One line that is redrawn on a terminal, and a line every few seconds in a log. */
function progressLine(stream: NodeJS.WriteStream, noun: string): { show(progress: Progress): void; clear(): void } {
  const clearLine = stream.isTTY ? '\r\x1b[K' : '';
  let last = { phase: '', time: 0 };
  return {
    show(progress: Progress): void {
      const isLast = progress.phase === 'writing' && progress.done === progress.total;
      if (!isLast && progress.phase === last.phase && Date.now() - last.time < (stream.isTTY ? 100 : 3000)) return;
      last = { phase: progress.phase, time: Date.now() };
      stream.write(`${clearLine}${describeProgress(progress, noun)}${stream.isTTY ? '' : '\n'}`);
    },
    clear: () => void stream.write(clearLine),
  };
}

function describeProgress(progress: Progress, noun: string): string {
  if (progress.phase === 'waiting') return 'Waiting for another import into this publication';
  return progress.phase === 'reading'
    ? `${noun} read: ${progress.done}`
    : `${noun} written: ${progress.done} of ${progress.total}`;
}
