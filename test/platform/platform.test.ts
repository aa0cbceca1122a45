import { expect, onTestFinished, test } from 'vitest';
import { loadConfig } from '../../src/app/config.js';
import { openProject } from '../../src/app/project.js';
import { runCli } from '../support/cli.js';
import { createDatabase } from '../support/database.js';
import { commandOn, emptyDatabase, serverWith } from './support.js';

test('opens on DATABASE_URL, and closes twice without harm', async () => {
  const database = await createDatabase();
  onTestFinished(database.drop);
  const platform = await openProject(loadConfig({ DATABASE_URL: database.url, CATCHWORD_SECRET: 's'.repeat(32) }));
  expect(await platform.db.prisma.post.count()).toBe(0);
  await platform.close();
  await platform.close();
});

test("names a secret that is not the database's, until the change is confirmed", async () => {
  const url = await emptyDatabase();
  expect((await commandOn(url, 'migrate')).stderr).toBe('');
  const env = { DATABASE_URL: url, CATCHWORD_SECRET: 'another secret '.repeat(3) };
  const { logs } = await serverWith(env);
  expect(logs).toContainEqual(
    expect.objectContaining({
      level: 50,
      msg: expect.stringMatching(/^The secret in CATCHWORD_SECRET is not the one/),
    }),
  );
  expect(JSON.stringify(logs)).not.toContain('another secret');

  expect((await runCli(['migrate', '--new-secret'], { env })).code).toBe(0);
  expect((await runCli(['migrate'], { env })).stderr).toBe('');
  expect((await commandOn(url, 'migrate')).stderr).toContain('is not the one');
});

test.each([
  [{ DATABASE_DIRECT_URL: 'postgresql://a/b' }, 'needs DATABASE_URL'],
  [{ DATABASE_URL: 'postgresql://a/b?schema=x', DATABASE_DIRECT_URL: 'postgresql://a/b?schema=y' }, 'same schema'],
  [
    { DATABASE_URL: 'postgresql://a/b?options=-csearch_path%3Dx', DATABASE_DIRECT_URL: 'postgresql://a/b' },
    'same search_path',
  ],
  [{ DATABASE_URL: 'postgresql://a/b?schema=x,y' }, 'must name one schema'],
  [{ DATABASE_URL: `postgresql://a/b?schema=${'x'.repeat(41)}` }, 'must name one schema'],
])('refuses the URLs %j', (env, problem) => {
  expect(() => loadConfig(env)).toThrow(problem);
});
