import { X509Certificate } from 'node:crypto';
import type { IncomingMessage } from 'node:http';
import { TLSSocket } from 'node:tls';
import { LRUCache } from 'lru-cache';
import { CredentialError } from '../../../core/credential-error.js';
import type { RequestContext } from '../../../graphql/context.js';
import type { Platform } from '../../../platform/platform.js';
import { defineService } from '../../../platform/services.js';
import { connectionOf } from '../../../server/caller-connection.js';
import { proxies } from '../../../server/forwarded.js';
import { tlsSettings } from '../../../server/settings/tls.js';
import { plainFingerprint } from './bindings.js';

interface ClientCertificate {
  fingerprint: string;
  expiresAt: number;
}

const MAX_CACHED_CHARACTERS = 4_000_000;
/** What RFC 9440 and PEM put around the base64 of a certificate. */
const WRAPPING = /^:|:$|-----(?:BEGIN|END) CERTIFICATE-----|\s/g;
/** Two certificates in one header do not fit this: one of them may be the caller's own addition. */
const BASE64 = /^[A-Za-z\d+/]+={0,2}$/;

/** Refuses a request unless its caller has shown that it holds the certificate with this fingerprint. */
export function requireCertificate(fingerprint: string, { platform, req }: RequestContext, now: Date): void {
  const shown = clientCertificates(platform).of(req);
  if (!shown) throw refusal('none that this server trusts came with the request');
  if (shown.fingerprint !== fingerprint) throw refusal('the request came with another');
  // A connection or a subscription can outlast the certificate that it began with.
  if (shown.expiresAt < now.getTime()) throw refusal('that has expired');
}

function refusal(cause: string): CredentialError {
  return new CredentialError('unproven', `This API key is bound to a client certificate, and ${cause}.`);
}

/** Reading a certificate is slow, so it is done once for a connection or for the value of a header. */
class ClientCertificates {
  private readonly bySocket = new WeakMap<TLSSocket, ClientCertificate>();
  private readonly byHeader = new LRUCache<string, ClientCertificate>({
    maxSize: MAX_CACHED_CHARACTERS,
    sizeCalculation: (_certificate, header) => header.length,
  });

  constructor(private readonly platform: Platform) {}

  of(req: IncomingMessage): ClientCertificate | undefined {
    const { certificateHeader } = tlsSettings.of(this.platform.config);
    const { socket, headers } = connectionOf(req);
    // The certificate of a proxy's own connection says nothing about the caller.
    if (certificateHeader && proxies(this.platform).isFromProxy(req)) {
      return this.inHeader(String(headers[certificateHeader] ?? ''));
    }
    return socket instanceof TLSSocket && socket.authorized ? this.onSocket(socket) : undefined;
  }

  private onSocket(socket: TLSSocket): ClientCertificate | undefined {
    const known = this.bySocket.get(socket);
    if (known) return known;
    // A resumed session can be `authorized` without a certificate, and a closed socket gives null.
    const peer = socket.getPeerCertificate();
    if (!peer?.fingerprint256) return undefined;
    const certificate = summary(peer.fingerprint256, peer.valid_to);
    this.bySocket.set(socket, certificate);
    return certificate;
  }

  private inHeader(header: string): ClientCertificate | undefined {
    const known = this.byHeader.get(header);
    if (known) return known;
    const certificate = parseHeader(header);
    if (certificate) this.byHeader.set(header, certificate);
    return certificate;
  }
}

const clientCertificates = defineService((platform) => new ClientCertificates(platform));

function parseHeader(header: string): ClientCertificate | undefined {
  try {
    const base64 = decodeURIComponent(header).replace(WRAPPING, '');
    if (!BASE64.test(base64)) return undefined;
    const der = Buffer.from(base64, 'base64');
    const { raw, fingerprint256, validTo } = new X509Certificate(der);
    return raw.equals(der) ? summary(fingerprint256, validTo) : undefined;
  } catch {
    return undefined;
  }
}

function summary(fingerprint: string, validTo: string): ClientCertificate {
  return { fingerprint: plainFingerprint(fingerprint), expiresAt: Date.parse(validTo) };
}
