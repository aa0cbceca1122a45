import { spawnSync } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { onTestFinished } from 'vitest';
import { runCli } from '../support/cli.js';
import { createDatabase, queryOnce } from '../support/database.js';
import { startServer, TEST_SECRET } from '../support/server.js';

/** A mode-700 folder with a space in its name, removed when the test ends. */
export function temporaryFolder(): string {
  const folder = mkdtempSync(join(tmpdir(), 'catchword test '));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true, maxRetries: 5 }));
  return folder;
}

/** The embedded server of a data folder, as its own files describe it. */
export function postgresIn(dataDir: string) {
  const [pid, , , port, socketFolder, listenAddress] = readFileSync(
    join(dataDir, 'postgres/postmaster.pid'),
    'utf8',
  ).split('\n');
  const password = readFileSync(join(dataDir, 'postgres-password'), 'utf8').trim();
  const url = `postgresql://catchword:${password}@127.0.0.1:${port}/catchword`;
  return { pid: Number(pid), url, socketFolder, listenAddress };
}

/** A zombie, which nothing reaps in some containers, has ended. */
export function isRunning(pid: number): boolean {
  const state = spawnSync('ps', ['-o', 'stat=', '-p', String(pid)], { encoding: 'utf8' }).stdout.trim();
  return state !== '' && !state.startsWith('Z');
}

export function childrenOf(pid: number): number[] {
  const table = spawnSync('ps', ['-A', '-o', 'pid=,ppid='], { encoding: 'utf8' }).stdout;
  return [...table.matchAll(/(\d+) +(\d+)/g)].filter((row) => Number(row[2]) === pid).map((row) => Number(row[1]));
}

/** A database without Catchword, dropped when the test ends. */
export async function emptyDatabase(options = ''): Promise<string> {
  const database = await createDatabase(`TEMPLATE template0 ${options}`);
  onTestFinished(database.drop);
  return database.url;
}

export function withParameters(url: string, parameters: Record<string, string>): string {
  const changed = new URL(url);
  for (const [name, value] of Object.entries(parameters)) changed.searchParams.set(name, value);
  return changed.href;
}

export const commandOn = (url: string, ...args: string[]) =>
  runCli(args, { env: { DATABASE_URL: url, CATCHWORD_SECRET: TEST_SECRET } });

/** A server that is closed when the test ends. */
export async function serverWith(env: Record<string, string>) {
  const server = await startServer(env);
  onTestFinished(server.close);
  return server;
}

/** The names of a database's schemas, extensions, tables and types. */
export async function objectsIn(url: string): Promise<unknown[]> {
  return queryOnce(
    url,
    `SELECT nspname AS name FROM pg_namespace UNION ALL SELECT extname FROM pg_extension
     UNION ALL SELECT relname FROM pg_class UNION ALL SELECT typname FROM pg_type ORDER BY 1`,
  );
}
