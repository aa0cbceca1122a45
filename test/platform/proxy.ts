import { once } from 'node:events';
import { type AddressInfo, connect, createServer } from 'node:net';
import { onTestFinished } from 'vitest';

const NOTIFICATION = 'A'.charCodeAt(0);

/** A proxy that can forget its connections, as a firewall does, or keep notifications back. */
export async function startProxy(databaseUrl: string) {
  const url = new URL(databaseUrl);
  const port = Number(url.port);
  const state = { generation: 0, dropsNotifications: false };
  const proxy = createServer((client) => {
    const { generation } = state;
    const upstream = connect(port, url.hostname);
    client.on('data', (data) => (generation === state.generation ? upstream.write(data) : client.resetAndDestroy()));
    let rest = Buffer.alloc(0);
    upstream.on('data', (data) => {
      rest = Buffer.concat([rest, data]);
      while (rest.length >= 5 && rest.length > rest.readInt32BE(1)) {
        const message = rest.subarray(0, 1 + rest.readInt32BE(1));
        rest = rest.subarray(message.length);
        if (message[0] !== NOTIFICATION || !state.dropsNotifications) client.write(message);
      }
    });
    client
      .setNoDelay()
      .on('error', () => {})
      .on('close', () => upstream.destroy());
    upstream.on('error', () => {}).on('close', () => client.destroy());
  });
  await once(proxy.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => void proxy.close());
  url.port = String((proxy.address() as AddressInfo).port);
  return Object.assign(state, { url: url.href });
}
