import { EDITORS, inPublication, OWNERS, OWNERS_OR_SELF } from '../../core/permissions.js';
import { defineFeature } from '../../server/feature.js';
import { inPhase } from '../../server/phases.js';
import { publicationDeleting } from '../publications/change.js';
import { publicationCreated } from '../publications/create.js';
import { userCommand } from './accounts/command.js';
import { mailRequestedToken } from './accounts/mail-tokens.js';
import { addAccountMutations } from './accounts/mutations.js';
import { purgeExpiredTokens } from './accounts/purge.js';
import { addAccountTypes } from './accounts/schema.js';
import {
  accessTokenAuthenticator,
  appTokenAuthenticator,
  keyTokenAuthenticator,
} from './authentication/jwt-authenticators.js';
import { tokenVerification } from './authentication/jwt-plugin.js';
import { useAuthentication } from './authentication/plugin.js';
import { identityCapSettings } from './caps.js';
import { apiKeyAuthenticator } from './keys/authenticator.js';
import { keyCommand } from './keys/command.js';
import { addKeyMutations } from './keys/mutations.js';
import { purgeExpiredKeys, purgeRevokedTokens } from './keys/purge.js';
import { addKeyTypes } from './keys/schema.js';
import { purgeInvitations } from './members/invite.js';
import { addMemberMutations } from './members/mutations.js';
import { addFirstOwner, forgetAccessTo } from './members/roster.js';
import { addMemberTypes } from './members/schema.js';
import { OAUTH_ROUTES } from './oauth/routes.js';
import { SECOND_FACTOR_REQUIRED } from './second-factor/codes.js';
import { addSecondFactorMutations } from './second-factor/mutations.js';
import { addSessionMutations } from './sessions/mutations.js';
import { accountSettings } from './settings.js';
import { purgeNonces } from './signatures/nonces.js';
import { providerSettings } from './single-sign-on/settings.js';
import { SIGN_IN_ROUTES } from './single-sign-on/sign-in/routes.js';
import { addProviderSignIn } from './single-sign-on/sign-in/session.js';
import { signingKeyCommand } from './tokens/command.js';
import { jwksRoute } from './tokens/signing-keys.js';

/** Who a caller is, and which role they have where. */
export const identityFeature = defineFeature({
  name: 'identity',
  permissions: {
    'members:read': inPublication({ ...OWNERS_OR_SELF, ...EDITORS }, 'See members and their roles'),
    'members:write': inPublication(OWNERS, 'Invite and remove members, and change their roles'),
    'emails:read': inPublication(OWNERS_OR_SELF, 'See the e-mail addresses of members and commenters'),
    'account:read': { level: 'account', description: "See one's own address, sign-ins and activity" },
    'account:write': { level: 'account', description: "Change or delete one's own account, and join or leave" },
    'keys:read': { level: 'account', description: "See one's own API keys" },
    'keys:write': { level: 'account', description: "Create, rotate and revoke one's own API keys" },
  },
  events: {
    'member.added': 'Member',
    'member.updated': 'Member',
    'member.removed': 'Member',
  },
  errors: [SECOND_FACTOR_REQUIRED],
  settings: [accountSettings, providerSettings, identityCapSettings],
  schema({ builder }): void {
    addAccountTypes(builder);
    addKeyTypes(builder);
    addMemberTypes(builder);
    addProviderSignIn(builder);
    addAccountMutations(builder);
    addKeyMutations(builder);
    addMemberMutations(builder);
    addSecondFactorMutations(builder);
    addSessionMutations(builder);
  },
  plugins: [inPhase('authenticate', tokenVerification), inPhase('authenticate', useAuthentication)],
  authenticators: [apiKeyAuthenticator, appTokenAuthenticator, keyTokenAuthenticator, accessTokenAuthenticator],
  hooks: [publicationCreated.on(addFirstOwner), publicationDeleting.on(forgetAccessTo)],
  routes: [jwksRoute, ...OAUTH_ROUTES, ...SIGN_IN_ROUTES],
  jobs: [mailRequestedToken, purgeExpiredTokens, purgeExpiredKeys, purgeRevokedTokens, purgeNonces, purgeInvitations],
  commands: [userCommand, keyCommand, signingKeyCommand],
});
