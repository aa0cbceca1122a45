import { resolve } from 'node:path';
import { z } from 'zod';
import { defineSettings, oneOf, type Setting } from '../../platform/config/setting.js';
import { edgeSettings } from './edge.js';

const path = z
  .string()
  .transform((text) => resolve(text))
  .optional();

const certificateFile = {
  variable: 'CATCHWORD_TLS_CERT',
  description: "A PEM file with the server's certificate, then its chain. When set, the server speaks only HTTPS.",
  rule: path,
};

const keyFile = {
  variable: 'CATCHWORD_TLS_KEY',
  description: "A PEM file with that certificate's private key, not encrypted.",
  rule: path,
};

const clientCaFile = {
  variable: 'CATCHWORD_TLS_CLIENT_CA',
  description: 'A PEM file with the authorities whose client certificates count. When unset, none is asked for.',
  rule: path,
};

const clientCertificates = {
  variable: 'CATCHWORD_TLS_CLIENT_CERTS',
  description: 'Whether a client certificate is `required` to connect, or `optional`. When unset, required.',
  rule: oneOf(['required', 'optional']).optional(),
};

const certificateHeader = {
  variable: 'CATCHWORD_CLIENT_CERT_HEADER',
  description: "The header in which a trusted proxy passes on the caller's certificate, such as `Client-Cert`.",
  rule: z
    .string()
    .regex(/^[\w-]+$/, 'must be the name of a header')
    .toLowerCase()
    .optional(),
};

/** A guard that is half set up must stop the start, or it would silently be off. */
const NEEDS: [Setting, Setting][] = [
  [certificateFile, keyFile],
  [keyFile, certificateFile],
  [clientCaFile, certificateFile],
  [clientCertificates, clientCaFile],
  [certificateHeader, edgeSettings.settings.trustedProxies],
];

export const tlsSettings = defineSettings({
  name: 'tls',
  title: 'TLS',
  settings: { certificateFile, keyFile, clientCaFile, clientCertificates, certificateHeader },
  check: (source) =>
    NEEDS.filter(([setting, needed]) => source.isSet(setting) && !source.isSet(needed)).map(([setting, needed]) => ({
      variable: setting.variable,
      message: `needs ${needed.variable}`,
    })),
});
