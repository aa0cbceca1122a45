import { expect, it } from 'vitest';
import { connect } from '../../src/platform/postgres/connect.js';
import { EXAMPLES } from '../../src/server/graphiql/examples.js';
import { createDatabase, queryOnce } from '../support/database.js';
import { codesOf, startServer } from '../support/server.js';

it('is live but not ready, and answers UNAVAILABLE, when its database stops answering', async () => {
  const database = await createDatabase();
  const server = await startServer({ DATABASE_URL: database.url });
  const health = () =>
    Promise.all(['live', 'ready'].map(async (path) => (await fetch(`${server.origin}/health/${path}`)).status));
  const name = new URL(database.url).pathname.slice(1);
  const admin = new URL('/postgres', database.url).href;
  try {
    expect(await health()).toEqual([200, 200]);
    await queryOnce(admin, `ALTER DATABASE ${name} ALLOW_CONNECTIONS false`);
    await queryOnce(admin, 'SELECT pg_terminate_backend(pid, 5000) FROM pg_stat_activity WHERE datname = $1', [name]);
    expect(await health()).toEqual([200, 503]);
    expect(codesOf(await server.send('{ publication(slug: "a") { id } }'))).toEqual(['UNAVAILABLE']);
    await queryOnce(admin, `ALTER DATABASE ${name} ALLOW_CONNECTIONS true`);
    expect(await health()).toEqual([200, 200]);
  } finally {
    await server.close();
    await database.drop();
  }
});

it('answers the request in flight before it closes, and takes no new one', async () => {
  const server = await startServer();
  const blocker = await connect(server.databaseUrl);
  await blocker.query('BEGIN; LOCK publications');
  const inFlight = server.send('{ publication(slug: "a") { id } }');
  await expect
    .poll(
      async () =>
        (await blocker.query('SELECT FROM pg_locks WHERE NOT granted AND relation = $1::regclass', ['publications']))
          .rowCount,
    )
    .toBe(1);

  const closed = server.close();
  await expect(fetch(`${server.origin}/health/live`)).rejects.toThrow();
  await blocker.end();
  expect(await inFlight).toMatchObject({ status: 200, data: { publication: null } });
  await closed;
});

it.each([
  ['development', true],
  ['production', false],
])('in %s, serving GraphiQL is %s', async (NODE_ENV, isServed) => {
  const server = await startServer({ NODE_ENV });
  try {
    const page = await (await fetch(server.url, { headers: { Accept: 'text/html' } })).text();
    expect(page.includes(JSON.stringify(EXAMPLES))).toBe(isServed);
  } finally {
    await server.close();
  }
});
