import { readFileSync } from 'node:fs';
import { registryOf } from '../src/app/project.js';
import { Role } from '../src/generated/prisma/enums.js';
import { commandSections } from './command-sections.js';
import { limitTables } from './limit-tables.js';
import { table } from './markdown-table.js';

const GENERATED = /(?<=<!-- generated -->\n).*?(?=<!-- \/generated -->)/gs;

function errorTable(): string {
  const rows = [...registryOf().errors.values()]
    .sort((a, b) => a.status - b.status)
    .map(({ code, status, description }) => [`\`${code}\``, String(status), description]);
  return table(['Code', 'Status', 'Means'], rows);
}

function permissionTables(): string {
  const roles = Object.values(Role);
  const byRole: string[][] = [];
  const others: string[][] = [];
  for (const [scope, permission] of registryOf().permissions) {
    const start = [`\`${scope}\``, permission.description];
    if (permission.level === 'publication')
      byRole.push([...start, ...roles.map((role) => permission.roles[role] ?? '')]);
    else others.push([...start, permission.level === 'account' ? 'Every user' : 'Instance admins']);
  }
  return [
    table(['Permission', 'Allows', ...roles.map((role) => `\`${role}\``)], byRole),
    table(['Permission', 'Allows', 'Held by'], others),
  ].join('\n\n');
}

function eventTable(): string {
  const bySubject = new Map<string, string[]>();
  for (const [type, subject] of registryOf().events) {
    bySubject.set(subject, [...(bySubject.get(subject) ?? []), `\`${type}\``]);
  }
  const rows = [...bySubject].map(([subject, types]) => [`\`${subject}\``, types.join(', ')]);
  return table(['Subject', 'Types'], rows);
}

/** The pages with generated parts, as they should read now, by file. */
export function renderReferenceDocs(): Map<URL, string> {
  const partsByPage = {
    'commands.md': [commandSections().join('\n\n')],
    'errors.md': [errorTable()],
    'event-types.md': [eventTable()],
    'permissions.md': [permissionTables()],
    'limits.md': limitTables(),
  };
  return new Map(
    Object.entries(partsByPage).map(([name, parts]) => {
      const file = new URL(`../docs/reference/${name}`, import.meta.url);
      const page = readFileSync(file, 'utf8');
      if (page.match(GENERATED)?.length !== parts.length) {
        throw new Error(`${name} must mark ${parts.length} generated part(s).`);
      }
      return [file, page.replace(GENERATED, () => `\n${parts.shift()}\n\n`)];
    }),
  );
}
