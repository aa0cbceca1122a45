import { isIP } from 'node:net';
import { resolve } from 'node:path';
import ipaddr from 'ipaddr.js';
import { z } from 'zod';
import { commaList, defineSettings, integer, oneOf, onOff, origin } from '../../platform/config/setting.js';

export const ANY_ORIGIN = '*';

function corsOrigin(): z.ZodType<string> {
  const error = 'must be an origin such as https://example.com, without a path or a wildcard, or * alone';
  const exact = origin().refine((text) => !text.includes('*'), { error });
  return z.union([z.literal(ANY_ORIGIN), exact], { error });
}

/** An address or a CIDR range, given back as a range. */
function addressRange(): z.ZodType<string> {
  const withPrefix = (text: string): string => (text.includes('/') ? text : `${text}/${isIP(text) === 4 ? 32 : 128}`);
  // Node's check comes first, because ipaddr.js also reads `10.1` and octal as addresses.
  const isRange = (text: string): boolean => isIP(text.split('/')[0] ?? '') !== 0 && ipaddr.isValidCIDR(text);
  return z
    .string()
    .transform(withPrefix)
    .refine(isRange, { error: 'must be an IP address or a range such as 10.0.0.0/8' });
}

const manifests = {
  variable: 'CATCHWORD_TRUSTED_DOCUMENTS',
  description: 'Manifests of trusted documents, as graphql-codegen, Relay or Apollo write them. Comma-separated paths.',
  rule: commaList(z.string().transform((path) => resolve(path))),
};

const trustedDocumentsOnly = {
  variable: 'CATCHWORD_TRUSTED_DOCUMENTS_ONLY',
  description: 'Whether to refuse every document that is not in a manifest: `on` or `off`.',
  default: 'off',
  rule: onOff(),
};

export const edgeSettings = defineSettings({
  name: 'edge',
  title: 'Browsers, proxies and documents',
  settings: {
    corsOrigins: {
      variable: 'CATCHWORD_CORS_ORIGINS',
      description:
        'The origins whose pages may call the API, comma-separated. `*` admits every other origin too, without cookies.',
      rule: commaList(corsOrigin()),
    },
    trustedProxies: {
      variable: 'CATCHWORD_TRUSTED_PROXIES',
      description:
        'The addresses or CIDR ranges whose `X-Forwarded-For` and `X-Forwarded-Proto` count, comma-separated.',
      rule: commaList(addressRange()),
    },
    csp: {
      variable: 'CATCHWORD_CSP',
      description: 'Whether browsers `enforce` the Content Security Policy or treat it as `report-only`.',
      default: 'enforce',
      rule: oneOf(['enforce', 'report-only']),
    },
    introspection: {
      variable: 'CATCHWORD_INTROSPECTION',
      description:
        'Whether introspection works and errors give "did you mean" hints: `on` or `off`. When unset, on outside production.',
      rule: onOff().optional(),
    },
    manifests,
    trustedDocumentsOnly,
    apqMegabytes: {
      variable: 'CATCHWORD_APQ_MEGABYTES',
      description: 'The memory for automatic persisted queries. `0` turns them off.',
      default: '16',
      rule: integer(0, 1024),
    },
  },
  check: (source) =>
    source.value(trustedDocumentsOnly) && source.value(manifests)?.length === 0
      ? [{ variable: trustedDocumentsOnly.variable, message: `needs a manifest in ${manifests.variable}` }]
      : [],
});
