import type { Route } from '../../graphql/route.js';
import { deliverMail } from '../../platform/mail/index.js';
import type { Feature } from '../feature.js';
import { mailRequestedToken } from './accounts/mail-tokens.js';
import { purgeExpiredTokens } from './accounts/purge.js';
import { JWKS_PATH, publishedKeys } from './tokens/signing-keys.js';
import './accounts/mutations.js';
import './second-factor/mutations.js';
import './sessions/mutations.js';

const jwks: Route = {
  method: 'GET',
  path: JWKS_PATH,
  handle: async (_request, { platform }) =>
    Response.json({ keys: await publishedKeys(platform) }, { headers: { 'Cache-Control': 'public, max-age=60' } }),
};

export const accountsFeature: Feature = { routes: [jwks], jobs: [deliverMail, mailRequestedToken, purgeExpiredTokens] };
