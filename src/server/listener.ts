import { once } from 'node:events';
import { createServer, type RequestListener, type Server, type ServerResponse } from 'node:http';
import { type AddressInfo, Server as NetServer, type Socket } from 'node:net';
import type { Platform } from '../platform/platform.js';
import { StartupError } from '../platform/startup-error.js';
import { DRAIN_TIMEOUT_MS } from './in-flight.js';
import { httpSettings } from './settings/http.js';
import { createTlsServer } from './tls.js';
import { upgradeHandler, WebSocketOnlyUpgrades } from './upgrade.js';

/** A connection that looks idle may have a request on its way, which closing it at once would drop. */
const IDLE_GRACE_MS = 150;

export interface Listener {
  /** Such as `http://127.0.0.1:4000`. */
  origin: string;
  /** Takes no new connections, and resolves when the requests in flight are answered. */
  drain(): Promise<void>;
}

export async function listen(handler: RequestListener, platform: Platform): Promise<Listener> {
  const { host, port, receiveSeconds } = httpSettings.of(platform.config);
  const inFlight = new Set<ServerResponse>();
  let isDraining = false;
  const options = { IncomingMessage: WebSocketOnlyUpgrades };
  const tlsServer = createTlsServer(platform, options);
  const server: Server = tlsServer ?? createServer(options);
  server.on('request', (req, res) => {
    if (isDraining) res.shouldKeepAlive = false;
    if (!res.socket) closeWithConnection(res, req.socket);
    inFlight.add(res);
    res.on('close', () => inFlight.delete(res));
    handler(req, res);
  });
  server.on('upgrade', upgradeHandler(handler));
  // Longer than the 60 seconds of common proxies, so that we never close a connection that they are about to reuse.
  server.keepAliveTimeout = 65_000;
  // How long a client may take to send its request. An answer, such as a subscription's, may take any time.
  server.requestTimeout = receiveSeconds * 1000;

  try {
    await once(server.listen(port, host), 'listening');
  } catch (error) {
    const { code, message } = error as NodeJS.ErrnoException;
    const cause = code === 'EADDRINUSE' ? 'it is in use' : message;
    throw new StartupError(`Cannot listen on port ${port} of ${host}: ${cause}. Set PORT or HOST to another.`);
  }

  const hostname = ['0.0.0.0', '::'].includes(host) ? 'localhost' : host.includes(':') ? `[${host}]` : host;
  return {
    origin: `${tlsServer ? 'https' : 'http'}://${hostname}:${(server.address() as AddressInfo).port}`,
    async drain(): Promise<void> {
      isDraining = true;
      for (const res of inFlight) res.shouldKeepAlive = false;
      const deadline = setTimeout(() => server.closeAllConnections(), DRAIN_TIMEOUT_MS);
      const sweep = setInterval(() => server.closeIdleConnections(), IDLE_GRACE_MS);
      // Only stops listening, where HTTP's own `close` would also end the idle connections now.
      await once(NetServer.prototype.close.call(server), 'close');
      clearInterval(sweep);
      clearTimeout(deadline);
      server.close();
    },
  };
}

/** Node never closes a response that waits behind another on its connection, so what it holds would never be freed. */
function closeWithConnection(res: ServerResponse, socket: Socket): void {
  const close = (): void => void res.destroy().emit('close');
  // A client may pipeline any number of requests.
  socket.setMaxListeners(0).once('close', close);
  res.once('socket', () => socket.off('close', close));
}
