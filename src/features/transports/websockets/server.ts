import { GRAPHQL_TRANSPORT_WS_PROTOCOL, handleProtocols } from 'graphql-ws';
import { type ServerOptions, WebSocketServer } from 'ws';
import { CatchwordError } from '../../../core/errors.js';
import type { RequestContext } from '../../../graphql/context.js';
import type { Platform } from '../../../platform/platform.js';
import { defineService } from '../../../platform/services.js';
import { shutdown } from '../../../server/request-context.js';
import { callerOf } from '../../limits/caller.js';
import { LARGE_BODY_BYTES } from '../../limits/load/bodies.js';
import { ConcurrencyLimiter, overloaded } from '../../limits/load/concurrency-limiter.js';
import { rateLimited } from '../../limits/refusals.js';
import { transportSettings } from '../settings.js';
import { CLOSE_CODES, Connection } from './connection.js';
import { serveGraphql } from './protocol.js';

const RETRY_AFTER_MS = 5000;
const STOPPING = 'The server is stopping.';

const OPTIONS: ServerOptions & { closeTimeout: number } = {
  noServer: true,
  clientTracking: false,
  handleProtocols,
  // A message may then be held and parsed without counting it against the bound on large bodies.
  maxPayload: LARGE_BODY_BYTES,
  // One message at a time, so that a burst does not hold up other callers.
  allowSynchronousEvents: false,
  // How long a client gets to confirm a close.
  closeTimeout: 2000,
};

/** This instance's WebSockets. */
class WebSockets {
  private readonly server = new WebSocketServer(OPTIONS);
  private readonly connections = new Set<Connection>();
  private readonly limiter: ConcurrencyLimiter;

  constructor(private readonly platform: Platform) {
    const { maxWebSockets, webSocketsPerCaller } = transportSettings.of(platform.config);
    this.limiter = new ConcurrencyLimiter(maxWebSockets, webSocketsPerCaller);
    shutdown(platform).signal.addEventListener('abort', () => {
      for (const connection of this.connections) connection.closeWhenIdle(CLOSE_CODES.goingAway, STOPPING);
    });
  }

  /** Completes the handshake, or throws its refusal. */
  accept(handshake: RequestContext): void {
    const { req, res, draining } = handshake;
    if (draining.aborted) throw overloaded(STOPPING);
    if (!handleProtocols(req.headers['sec-websocket-protocol'] ?? '')) {
      const message = `Use the subprotocol ${GRAPHQL_TRANSPORT_WS_PROTOCOL}, which the graphql-ws package speaks.`;
      throw new CatchwordError('BAD_REQUEST', message);
    }

    // Counted apart until the caller is known, so that anonymous visitors cannot lock out the users at their address.
    let holder = this.acquire(`opening:${callerOf(handshake)}`);
    res.once('close', () => this.limiter.release(holder));
    const identify = (caller: RequestContext): void => {
      if (res.destroyed) return;
      // Released first, or the last free connection could never be used.
      this.limiter.release(holder);
      try {
        holder = this.acquire(callerOf(caller));
      } catch (error) {
        this.acquire(holder);
        throw error;
      }
    };

    this.server.handleUpgrade(req, req.socket, Buffer.alloc(0), (socket) => {
      // For the request log. ws has written the real head, and this one is never sent.
      res.writeHead(101);
      const connection = new Connection(socket, this.platform);
      this.connections.add(connection);
      socket.once('close', () => this.connections.delete(connection));
      serveGraphql(connection, handshake, identify);
    });
  }

  private acquire(holder: string): string {
    const outcome = this.limiter.tryAcquire(holder);
    if (outcome === 'acquired') return holder;
    if (outcome === 'server full') throw overloaded('The server takes no more WebSockets (CATCHWORD_MAX_WEBSOCKETS).');
    throw rateLimited(`The caller has ${this.limiter.perCaller} WebSockets open, which is the limit.`, RETRY_AFTER_MS);
  }
}

export const webSocketServer = defineService((platform) => new WebSockets(platform));
