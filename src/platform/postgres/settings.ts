import pg from 'pg';
import { searchPathOf } from './schema-names.js';

/** What every statement relies on, by name. */
export type Settings = Record<string, string>;

export function settingsFor(schema: string, statementTimeoutMs: number): Settings {
  return {
    search_path: searchPathOf(schema),
    // Prisma's adapter misreads a timestamptz in any zone but UTC, and cursors hold timestamps as text.
    TimeZone: 'UTC',
    DateStyle: 'ISO',
    // JIT compilation costs more than any of our statements take.
    jit: 'off',
    statement_timeout: String(statementTimeoutMs),
  };
}

export function setCommands(settings: Settings, scope: 'SESSION' | 'LOCAL'): string {
  return Object.entries(settings)
    .map(([name, value]) => `SET ${scope} ${name} = ${value}`)
    .join('; ');
}

/** `SET LOCAL` as one statement, which also works in a transaction that no `BEGIN` has opened. */
export function setLocalStatement(settings: Settings): string {
  const calls = Object.entries(settings).map(
    ([name, value]) => `set_config('${name}', ${pg.escapeLiteral(value)}, true)`,
  );
  return `SELECT ${calls.join(', ')}`;
}
