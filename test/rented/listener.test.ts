import { expect, test } from 'vitest';
import { notifications } from '../../src/platform/postgres/notifications.js';
import { startProxy } from '../platform/proxy.js';
import { serverWith } from '../platform/support.js';
import { seedUser } from '../support/auth.js';
import { useServer } from '../support/server.js';

const server = useServer({ CATCHWORD_WORKER: 'off' });

test('a listener that stops hearing stops counting, so a revoked key is refused, and counts again once it hears', async () => {
  const proxy = await startProxy(server.databaseUrl);
  const behind = await serverWith({ DATABASE_URL: proxy.url, CATCHWORD_WORKER: 'off' });
  const listener = notifications(behind.platform);
  const key = await (await seedUser(server)).key();
  const status = async () => (await behind.send('{ viewer { __typename } }', {}, key.headers)).status;
  expect([listener.isLive, await status()]).toEqual([true, 200]);

  proxy.dropsNotifications = true;
  await key.revoke();
  await expect.poll(() => behind.logs.map(({ msg }) => msg).join(), { timeout: 45_000 }).toContain('hears nothing');
  expect([listener.isLive, await status()]).toEqual([false, 401]);
  proxy.dropsNotifications = false;
  await expect.poll(() => listener.isLive).toBe(true);
});
