import { expect, onTestFinished } from 'vitest';
import { openProject, type Project } from '../../src/app/project.js';
import type { FieldMap } from '../../src/core/field.js';
import { INDEX_NAME } from '../../src/features/content/model/changes/indexes.js';
import { contentType, loadConfig } from '../../src/index.js';
import { createLogger } from '../../src/platform/log.js';
import { createDatabase, queryOnce } from '../support/database.js';
import { seedKitchen, writerOf } from '../support/kitchen.js';
import { startServer, TEST_SECRET } from '../support/server.js';

export const dishes = (fields: FieldMap): Project => ({ types: [contentType('Dish', { plural: 'dishes', fields })] });

export const configAt = (url: string, env = {}) =>
  loadConfig({ DATABASE_URL: url, CATCHWORD_SECRET: TEST_SECRET, ...env });

/** Opens the database as a command does, and returns what was logged. */
export async function open(url: string, project: Project) {
  const logs: string[] = [];
  const log = createLogger('info', { write: (line) => logs.push(JSON.parse(line).msg) });
  const platform = await openProject(configAt(url), { project, log });
  await platform.close();
  return { logs, registry: platform.registry };
}

export async function newDatabase() {
  const { url, drop } = await createDatabase();
  onTestFinished(drop);
  return url;
}

/** A database with one publication, on which instances with several configs can run at once. */
export async function newSite() {
  const url = await newDatabase();
  let seeded: Awaited<ReturnType<typeof seedKitchen>> | undefined;
  return {
    url,
    async deploy(project: Project) {
      const server = await startServer({ DATABASE_URL: url, CATCHWORD_WORKER: 'off' }, { project });
      onTestFinished(server.close);
      seeded ??= await seedKitchen(server);
      const { publicationId, query, owner: first } = seeded;
      const owner = server.with(first.headers);
      const read = async (selection: string) => (await owner.data(query(selection))).publication;
      return {
        server,
        owner,
        publicationId,
        read,
        ...writerOf(owner, publicationId),
        dish: async (selection: string, slug = 'soup') => (await read(`dish(slug: "${slug}") { ${selection} }`)).dish,
      };
    },
  };
}

export async function fieldIndexes(url: string): Promise<{ name: string; isValid: boolean; isUnique: boolean }[]> {
  return queryOnce(
    url,
    `SELECT relname AS name, indisvalid AS "isValid", indisunique AS "isUnique"
     FROM pg_class JOIN pg_index ON indexrelid = pg_class.oid WHERE relname ~ $1 ORDER BY 1`,
    [INDEX_NAME],
  );
}

/** The lines of the error with which something is refused. */
export async function refusalOf(work: Promise<unknown>): Promise<string[]> {
  const error = await work.then(
    () => undefined,
    (thrown) => thrown,
  );
  expect(error).toBeInstanceOf(Error);
  return error.message.split('\n  ').slice(1);
}
