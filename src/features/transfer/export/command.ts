import { Command } from 'commander';
import type { Cli } from '../../../server/feature.js';
import { exportPublication } from './export-publication.js';

export function exportCommand(cli: Cli): Command {
  return new Command('export')
    .description("Write a publication's content, with drafts and files, as JSON Lines that `import` reads back whole.")
    .requiredOption('--publication <slug>', 'the publication to export')
    .requiredOption('--out <path>', 'the file to write, which is replaced once the export is complete')
    .addHelpText('after', '\nExample:\n  catchword export --publication blog --out blog.jsonl')
    .action((flags) => runExport(cli, flags));
}

async function runExport(cli: Cli, { publication, out }: { publication: string; out: string }): Promise<void> {
  const counts = await cli.withPlatform((platform) =>
    exportPublication(platform, { publicationSlug: publication, out }),
  );
  const parts = Object.entries(counts)
    .filter(([name, count]) => (name !== 'asset' && name !== 'entry') || count > 0)
    .map(([name, count]) => `${count} ${count === 1 ? name : `${name.replace(/y$/, 'ie')}s`}`);
  process.stdout.write(`Exported ${parts.join(', ')} to ${out}.\n`);
}
