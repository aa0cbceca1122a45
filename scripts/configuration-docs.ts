import { readFileSync, writeFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { settingsOf } from '../src/app/config.js';
import { BUILT_IN } from '../src/app/project.js';
import type { Setting } from '../src/platform/config/setting.js';
import { table } from './markdown-table.js';

const VARIABLES_HEADING = '## Variables\n';

function renderAreas(render: (title: string, settings: Setting[]) => string): string {
  const groups = settingsOf(BUILT_IN);
  const titles = [...new Set(groups.map(({ title }) => title))];
  const under = (heading: string): Setting[] =>
    groups.filter(({ title }) => title === heading).flatMap(({ settings }) => Object.values(settings));
  return titles.map((title) => render(title, under(title))).join('\n');
}

export function renderEnvExample(): string {
  const entry = ({ variable, description, default: value = '' }: Setting): string =>
    `${description.replaceAll('`', '').replace(/(.{1,100})(?: |$)/g, '# $1\n')}#${variable}=${value}\n`;
  const areas = renderAreas((title, settings) => [`### ${title}\n`, ...settings.map(entry)].join('\n'));
  return `# Copy this file to .env and uncomment what you change. The values shown are the defaults.\n\n${areas}`;
}

/** Keeps the page's prose and replaces everything under its last heading. */
export function renderConfigurationPage(page: string): string {
  const row = ({ variable, description, default: value }: Setting): string[] => [
    `\`${variable}\``,
    value ? `\`${value}\`` : 'unset',
    description,
  ];
  const tables = renderAreas(
    (title, settings) => `### ${title}\n\n${table(['Variable', 'Default', 'Meaning'], settings.map(row))}\n`,
  );
  return `${page.split(VARIABLES_HEADING)[0]}${VARIABLES_HEADING}\n${tables}`;
}

export function writeConfigurationDocs(): void {
  const page = new URL('../docs/reference/configuration.md', import.meta.url);
  writeFileSync(page, renderConfigurationPage(readFileSync(page, 'utf8')));
  writeFileSync(new URL('../.env.example', import.meta.url), renderEnvExample());
}

if (process.argv[1] === fileURLToPath(import.meta.url)) writeConfigurationDocs();
