import { once } from 'node:events';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { createClient } from 'graphql-ws';
import { expect, it, onTestFinished } from 'vitest';
import { WebSocket } from 'ws';
import { probePort } from '../../src/platform/postgres/embedded/address.js';
import { seedUser } from '../support/auth.js';
import { startCli } from '../support/cli.js';
import { clientOf, TEST_SECRET, useServer } from '../support/server.js';
import { blocksOf, ROOT } from './pages.js';

const VIEWER = '{ viewer { email } }';
const server = useServer();
const [opening, ...examples] = blocksOf('docs/guides/embedding.md').map(({ text }) => text);
const fileOf = (name: string) =>
  name === 'catchword' ? join(ROOT, 'dist/index.js') : createRequire(import.meta.url).resolve(name);

/** Runs the example that holds these words, as a program of its own. */
function start(words: string, env: Record<string, string>, port = 0) {
  const program = `${opening}${examples.find((text) => text.includes(words))}console.error('Started');`
    .replaceAll(/from '(\w+)'/g, (_, name) => `from '${pathToFileURL(fileOf(name))}'`)
    .replaceAll('3000', String(port));
  const running = startCli([program], {
    command: [process.execPath, '--input-type=module', '--eval'],
    env: { DATABASE_URL: server.databaseUrl, CATCHWORD_SECRET: TEST_SECRET, ...env },
  });
  onTestFinished(async () => void (await running.stop('SIGKILL')));
  return running;
}

it.each(['express()', 'fastify()'])('%s serves HTTP and WebSockets at /cms, and ends at a signal', async (words) => {
  const port = await probePort(0);
  const base = `http://127.0.0.1:${port}/cms`;
  const host = start(words, { CATCHWORD_PUBLIC_URL: base }, port);
  const { email, key } = await seedUser(server);
  const { headers } = await key();
  await host.waitFor(/Started/);
  await expect.poll(() => clientOf(`${base}/graphql`, headers).data(VIEWER)).toEqual({ viewer: { email } });

  const socketUrl = base.replace('http', 'ws');
  const client = createClient({
    url: `${socketUrl}/graphql`,
    webSocketImpl: WebSocket,
    connectionParams: headers,
    lazy: false,
    retryAttempts: 0,
    onNonLazyError() {},
  });
  const closed = new Promise((resolve) => client.on('closed', resolve));
  expect((await client.iterate({ query: VIEWER }).next()).value.data).toEqual({ viewer: { email } });
  const refusalOf = async (path: string, options = {}) =>
    (await once(new WebSocket(socketUrl + path, 'graphql-transport-ws', options), 'error'))[0].message;
  expect(await refusalOf('/graphql', { origin: 'https://other.example' })).toContain('403');
  expect(await refusalOf('/other')).toContain('404');

  expect(await host.stop('SIGTERM')).toMatchObject({ code: 0 });
  expect(await closed).toMatchObject({ code: 1001 });
});

it('executes without HTTP, and lets the process end', async () => {
  const user = await seedUser(server);
  const env = { API_KEY: (await user.key()).token, CATCHWORD_LOG_LEVEL: 'warn' };
  expect(await start('cms.execute', env).exited).toEqual({ code: 0, stdout: `${user.email}\n`, stderr: 'Started\n' });
});
