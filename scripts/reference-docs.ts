import { readFileSync } from 'node:fs';
import { registryOf } from '../src/app/project.js';
import { Role } from '../src/generated/prisma/enums.js';
import { limitRows } from './limit-rows.js';

function table(header: string[], rows: string[][]): string {
  return [header, header.map(() => '---'), ...rows].map((cells) => `| ${cells.join(' | ')} |`).join('\n');
}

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

/** The pages whose tables come from the code, as they should read now, by file. */
export function renderReferenceDocs(): Map<URL, string> {
  const tables = {
    'errors.md': errorTable(),
    'permissions.md': permissionTables(),
    'limits.md': table(['Limit', 'Allows', 'Refusal', 'Setting'], limitRows()),
  };
  return new Map(
    Object.entries(tables).map(([name, text]) => {
      const file = new URL(`../docs/reference/${name}`, import.meta.url);
      const marked = /(?<=<!-- generated -->\n).*(?=<!-- \/generated -->)/s;
      return [file, readFileSync(file, 'utf8').replace(marked, () => `\n${text}\n\n`)];
    }),
  );
}
