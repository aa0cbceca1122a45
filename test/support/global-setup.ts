import { spawnSync } from 'node:child_process';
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

/** The tests of the CLI run dist/. */
export function build(): void {
  const { status, stdout, stderr } = spawnSync('npm run build', { shell: true, encoding: 'utf8' });
  if (status !== 0) throw new Error(`The build failed:\n${stdout}${stderr}`);
}

/** Makes the migrated database that `createDatabase` copies, and tells the tests where the server is. */
export async function providePostgres(project: TestProject, url: string): Promise<void> {
  const client = await connect(url);
  await client.query('ALTER SYSTEM SET fsync = off');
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
