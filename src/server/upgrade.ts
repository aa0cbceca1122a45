import { IncomingMessage, type RequestListener, ServerResponse } from 'node:http';
import type { Socket } from 'node:net';
import type { Duplex } from 'node:stream';

export type UpgradeListener = (req: IncomingMessage, socket: Duplex, head: Buffer) => void;

const upgrades = new WeakSet<IncomingMessage>();

/** Whether Node has given up this request's socket, so that it may switch protocols. */
export function isUpgrade(req: IncomingMessage): boolean {
  return req.headers.upgrade !== undefined && upgrades.has(req);
}

export function asksForWebSocket({ method, headers }: IncomingMessage): boolean {
  return method === 'GET' && headers.upgrade?.toLowerCase() === 'websocket';
}

/** For a server's `upgrade` event. The handshake meets the phases like any request, and its response closes with the socket. */
export function upgradeHandler(handler: RequestListener): UpgradeListener {
  return (req, socket, head) => {
    // Node has removed its own listeners.
    socket.on('error', () => socket.destroy());
    if (head.length > 0) socket.unshift(head);
    const res = new ServerResponse(req);
    res.shouldKeepAlive = false;
    try {
      res.assignSocket(socket as Socket);
    } catch {
      // The client pipelined the handshake behind a request that is still being answered.
      return void socket.destroy();
    }
    res.once('finish', () => socket.end(() => socket.destroy()));
    upgrades.add(req);
    handler(req, res);
  };
}

/**
 * A server that listens for `upgrade` gets every such offer there, without its body. Java's HTTP client offers `h2c`
 * with ordinary requests, which this class keeps ordinary. Node 20 has no `shouldUpgradeCallback`.
 */
export class WebSocketOnlyUpgrades extends IncomingMessage {
  declare private offersUpgrade: boolean;

  get upgrade(): boolean {
    return this.offersUpgrade && (this.method === 'CONNECT' || asksForWebSocket(this));
  }

  set upgrade(offersUpgrade: boolean) {
    this.offersUpgrade = offersUpgrade;
  }
}
