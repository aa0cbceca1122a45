import { once } from 'node:events';
import { type ClientRequest, createServer, type IncomingMessage, type OutgoingHttpHeaders, request } from 'node:http';
import type { Socket } from 'node:net';
import type { Platform } from '../platform/platform.js';
import { defineService } from '../platform/services.js';
import { inheritConnection } from './caller-connection.js';
import { inFlight } from './in-flight.js';
import { MemorySocket } from './memory-socket.js';
import { requestHandler } from './request-handler.js';

export interface InProcessRequest {
  method: string;
  /** The path and the query, such as `/graphql`. */
  url: string;
  headers?: OutgoingHttpHeaders;
  body?: string | Uint8Array | AsyncIterable<Uint8Array>;
  /**
   * The outer request, whose address, TLS and client certificate count whatever `headers` say. Or else the address of
   * the peer, whose forwarding headers count if it is a trusted proxy.
   */
  from: IncomingMessage | { address?: string; isEncrypted?: boolean };
  /** Ends the request as a client does that hangs up. So does destroying the answer. */
  signal?: AbortSignal;
}

/** These describe the connection that the headers came on, not the next. The last kind is HTTP/2's. */
const HOP_BY_HOP = /^(?:connection|keep-alive|transfer-encoding|te|trailer|upgrade|expect|:.*)$/i;

export function endToEndHeaders<Value>(headers: NodeJS.Dict<Value>): Record<string, Value> {
  const isKept = (header: [string, Value | undefined]): header is [string, Value] =>
    header[1] !== undefined && !HOP_BY_HOP.test(header[0]);
  return Object.fromEntries(Object.entries(headers).filter(isKept));
}

const origins = new WeakMap<object, InProcessRequest['from']>();

/** It never listens: connections are handed to it. */
const httpServer = defineService((platform) =>
  createServer({ requireHostHeader: false }, (req, res) => {
    const from = origins.get(req.socket) ?? {};
    if ('socket' in from) inheritConnection(req, from);
    else {
      const socket = { remoteAddress: from.address, encrypted: from.isEncrypted };
      inheritConnection(req, { socket, headers: req.headers, isFromHost: true });
    }
    requestHandler(platform)(req, res);
  }),
);

/**
 * Sends a request through every phase, with Node's own HTTP client and server and no port between them. It resolves
 * with the answer's head. The body comes as fast as it is read, and must be read or destroyed.
 */
export async function sendInProcess(platform: Platform, message: InProcessRequest): Promise<IncomingMessage> {
  const { method, url, headers = {}, body, from, signal } = message;
  signal?.throwIfAborted();
  const { client, server } = MemorySocket.pair();
  const outgoing = request({
    method,
    path: url,
    headers: endToEndHeaders(headers),
    setHost: false,
    signal,
    createConnection: () => client as unknown as Socket,
  });
  // Before the answer, an error rejects. After it, the answer's own stream reports it.
  outgoing.on('error', () => {}).once('close', () => client.destroy());
  origins.set(server, from);
  inFlight(platform).add(server);
  httpServer(platform).emit('connection', server);

  const answered = once(outgoing, 'response');
  writeBody(outgoing, body).catch((error) => outgoing.destroy(error));
  const [answer] = await answered;
  return answer;
}

async function writeBody(outgoing: ClientRequest, body: InProcessRequest['body'] = ''): Promise<void> {
  if (typeof body === 'string' || body instanceof Uint8Array) {
    if (body.length > 0 || outgoing.hasHeader('Content-Length')) {
      outgoing.setHeader('Content-Length', Buffer.byteLength(body));
    }
    return void outgoing.end(body);
  }
  if (!outgoing.hasHeader('Content-Length')) outgoing.setHeader('Transfer-Encoding', 'chunked');
  // A stream that belies its stated length is an error, and never the start of a second request.
  Object.assign(outgoing, { strictContentLength: true });
  for await (const chunk of body) {
    if (outgoing.destroyed) return;
    await new Promise((resolve) => outgoing.write(chunk, resolve));
  }
  outgoing.end();
}
