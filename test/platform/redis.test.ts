import { once } from 'node:events';
import type { AddressInfo } from 'node:net';
import { createServer } from 'node:tls';
import { expect, it, onTestFinished } from 'vitest';
import { serverForTest } from '../limits/support.js';

it.each([
  ['localhost', ['localhost']],
  ['127.0.0.1', []],
])('begins TLS to rediss://%s with the server names %j', async (host, expected) => {
  const names = new Set<string>();
  // It has no certificate, so each handshake ends after the client's greeting.
  const proxy = createServer({
    SNICallback(name, done) {
      names.add(name);
      done(null);
    },
  });
  await once(proxy.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => void proxy.close());
  const greeted = once(proxy, 'tlsClientError');
  await serverForTest({ REDIS_URL: `rediss://${host}:${(proxy.address() as AddressInfo).port}` });
  expect(await greeted).toMatchObject([{ code: expect.stringMatching(/NO_SHARED_CIPHER|NO_SUITABLE_SIGNATURE/) }, {}]);
  expect([...names]).toEqual(expected);
});
