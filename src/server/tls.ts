import { constants, createPrivateKey, X509Certificate } from 'node:crypto';
import { readFileSync, unwatchFile, watchFile } from 'node:fs';
import { createServer, type Server, type ServerOptions } from 'node:https';
import { createSecureContext, type SecureContextOptions } from 'node:tls';
import type { Platform } from '../platform/platform.js';
import { StartupError } from '../platform/startup-error.js';
import { tlsSettings } from './settings/tls.js';

/** A connection that is still shaking hands cannot be closed at shutdown, so it must end by itself. */
const HANDSHAKE_TIMEOUT_MS = 10_000;
/** The files are polled, since a renewal often swaps a link, which a watcher would miss. */
const POLL_MS = 1000;

const FILES = ['certificateFile', 'keyFile', 'clientCaFile'] as const;
type File = (typeof FILES)[number];

/** An HTTPS server that takes up renewed files by itself, or null if TLS is not set up. */
export function createTlsServer(platform: Platform, options: ServerOptions): Server | null {
  const { config, log, services } = platform;
  if (!tlsSettings.of(config).certificateFile) return null;
  const server = createServer({
    ...options,
    ...readFiles(platform),
    requestCert: tlsSettings.of(config).clientCaFile !== undefined,
    rejectUnauthorized: tlsSettings.of(config).clientCertificates !== 'optional',
    handshakeTimeout: HANDSHAKE_TIMEOUT_MS,
  });
  server.on('tlsClientError', ({ code }: NodeJS.ErrnoException, socket) =>
    log.debug({ reason: socket.authorizationError ?? code }, 'A TLS handshake failed'),
  );

  const reload = (): void => {
    try {
      server.setSecureContext(readFiles(platform));
      log.info('Loaded the changed TLS files');
    } catch (error) {
      log.warn({ reason: (error as Error).message }, 'The changed TLS files do not work, so the old ones stay in use');
    }
  };
  for (const path of FILES.flatMap((file) => tlsSettings.of(config)[file] ?? [])) {
    watchFile(path, { interval: POLL_MS, persistent: false }, reload);
    services.onClose(() => unwatchFile(path, reload));
  }
  return server;
}

function readFiles({ config }: Platform): SecureContextOptions {
  const read = (file: File): string | undefined => {
    const path = tlsSettings.of(config)[file];
    if (!path) return undefined;
    return explained(`${tlsSettings.settings[file].variable} must name a PEM file that can be read`, () => {
      const pem = readFileSync(path, 'utf8');
      // Node would take a file without any authority, and then refuse every client.
      if (file !== 'keyFile') new X509Certificate(pem);
      return pem;
    });
  };
  const options: SecureContextOptions = {
    cert: read('certificateFile'),
    key: read('keyFile'),
    ca: read('clientCaFile'),
    minVersion: 'TLSv1.2',
    // A connection keeps the certificate that it began with.
    secureOptions: constants.SSL_OP_NO_RENEGOTIATION,
  };
  explained('CATCHWORD_TLS_KEY must hold the key of CATCHWORD_TLS_CERT, not encrypted', () => {
    createSecureContext(options);
    // OpenSSL compares the two only if they are of one type.
    const isPair = new X509Certificate(String(options.cert)).checkPrivateKey(createPrivateKey(String(options.key)));
    if (!isPair) throw new Error('they do not match');
  });
  return options;
}

function explained<Result>(rule: string, attempt: () => Result): Result {
  try {
    return attempt();
  } catch (error) {
    throw new StartupError(`${rule}: ${(error as Error).message}`);
  }
}
