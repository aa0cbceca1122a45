import { spawnSync } from 'node:child_process';
import { readdirSync, statSync } from 'node:fs';
import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import type { TestProject } from 'vitest/node';
import { createLogger } from '../../src/platform/log.js';
import { connect } from '../../src/platform/postgres/connect.js';
import { openEmbeddedPostgres } from '../../src/platform/postgres/embedded/index.js';
import { migrate } from '../../src/platform/postgres/migrate.js';

declare module 'vitest' {
  interface ProvidedContext {
    postgresUrl: string;
  }
}

function run(command: string): void {
  const { status, stdout, stderr } = spawnSync(command, { shell: true, encoding: 'utf8' });
  if (status !== 0) throw new Error(`${command} failed:\n${stdout}${stderr}`);
}

const changedAt = (path: string) => statSync(path, { throwIfNoEntry: false })?.mtimeMs ?? 0;

/** The tests of the CLI run dist/. This writes the same JavaScript as `npm run build`, in a fraction of its time. */
export function build(): void {
  const models = readdirSync('prisma/models').map((name) => join('prisma/models', name));
  const sources = ['prisma/schema.prisma', 'prisma/models', ...models];
  const generatedAt = changedAt('src/generated/prisma/client.ts');
  if (sources.some((path) => changedAt(path) > generatedAt)) run('node scripts/generate-client.mjs');
  run('npx tsc -p tsconfig.build.json --noCheck --declaration false');
}

/** Makes the migrated database that `createDatabase` copies, and tells the tests where the server is. */
export async function providePostgres(project: TestProject, url: string): Promise<void> {
  const client = await connect(url);
  // No test crashes this server.
  for (const setting of ['fsync', 'full_page_writes']) await client.query(`ALTER SYSTEM SET ${setting} = off`);
  await client.query('SELECT pg_reload_conf()');
  await client.query('CREATE DATABASE migrated');
  await client.end();
  await migrate(Object.assign(new URL(url), { pathname: '/migrated' }).href);
  project.provide('postgresUrl', url);
}

/** Starts one PostgreSQL for all tests. */
export default async function setup(project: TestProject) {
  build();
  const folder = await mkdtemp(join(tmpdir(), 'catchword-test-'));
  const postgres = await openEmbeddedPostgres(folder, createLogger('warn'));
  const teardown = async () => {
    await postgres.release();
    await rm(folder, { recursive: true, force: true });
  };
  try {
    await providePostgres(project, postgres.url);
  } catch (error) {
    await teardown();
    throw error;
  }
  return teardown;
}
