import { z } from 'zod';
import {
  commaList,
  defineSettings,
  oneOf,
  type Problem,
  type Setting,
  type Source,
} from '../../../platform/config/setting.js';
import { httpSettings } from '../../../server/settings/http.js';

/** Whether nobody on the network can read or change what goes to this address. */
export function isSecureUrl(text: string): boolean {
  if (!URL.canParse(text)) return false;
  const { protocol, hostname } = new URL(text);
  return protocol === 'https:' || (protocol === 'http:' && ['127.0.0.1', '[::1]', 'localhost'].includes(hostname));
}

const secureUrl = z.string().refine(isSecureUrl, 'must be an https URL, or http on 127.0.0.1 or localhost');

/** Kept as it is written, since a token's `iss` must equal it to the last slash. */
export const issuerUrl = secureUrl.refine(
  (url) => !/[?#\s]|\/\.well-known\//.test(url),
  'must be the issuer itself, without a query, a fragment or /.well-known/',
);

const oidcIssuer = {
  variable: 'CATCHWORD_OIDC_ISSUER',
  description: 'The OpenID Connect provider that people may sign in with. When unset, that is off.',
  rule: issuerUrl.optional(),
};

const clientId = {
  variable: 'CATCHWORD_OIDC_CLIENT_ID',
  description: "This server's client id at that provider.",
  rule: z.string().optional(),
};

const clientSecret = {
  variable: 'CATCHWORD_OIDC_CLIENT_SECRET',
  description: "This server's client secret at that provider.",
  rule: z.string().optional(),
};

const returnUrls = {
  variable: 'CATCHWORD_OIDC_RETURN_URLS',
  description: 'The exact pages that a browser may be sent to after that sign-in, the default first. Comma-separated.',
  rule: commaList(secureUrl.refine((url) => !url.includes('#'), 'must have no fragment')),
};

const jwtIssuers = {
  variable: 'CATCHWORD_JWT_ISSUER',
  description: 'The providers whose access tokens apps may send. Comma-separated. When unset, that is off.',
  rule: commaList(issuerUrl),
};

const jwtAudience = {
  variable: 'CATCHWORD_JWT_AUDIENCE',
  description: 'The `aud` by which those tokens name this API, such as `https://api.example.com`.',
  rule: z.string().optional(),
};

function checkIdentity(source: Source): Problem[] {
  const needs = (given: Setting, ...others: Setting[]): Problem[] =>
    others
      .filter((other) => source.isSet(given) && !source.isSet(other))
      .map(({ variable }) => ({ variable, message: `must be set with ${given.variable}` }));
  const { publicUrl } = httpSettings.settings;
  const problems = [
    ...needs(oidcIssuer, clientId, clientSecret, returnUrls, publicUrl),
    ...needs(clientId, oidcIssuer),
    ...needs(jwtIssuers, jwtAudience),
    ...needs(jwtAudience, jwtIssuers),
  ];
  if (source.isSet(clientId) && source.value(jwtAudience) === source.value(clientId)) {
    const message = `must differ from ${clientId.variable}, or an ID token could pass as an access token`;
    problems.push({ variable: jwtAudience.variable, message });
  }
  if (source.value(jwtIssuers)?.includes(source.value(publicUrl) ?? '')) {
    problems.push({ variable: jwtIssuers.variable, message: 'must not name this server' });
  }
  return problems;
}

export const providerSettings = defineSettings({
  name: 'identity',
  title: 'Identity providers',
  settings: {
    oidcIssuer,
    clientId,
    clientSecret,
    returnUrls,
    signUp: {
      variable: 'CATCHWORD_OIDC_SIGN_UP',
      description:
        'Whether anyone whom that provider knows gets an account: `open` or `closed`. Invited people do either way.',
      default: 'closed',
      rule: oneOf(['closed', 'open']),
    },
    jwtIssuers,
    jwtAudience,
  },
  check: checkIdentity,
});
