import { errors, type JWTPayload, jwtVerify } from 'jose';
import { z } from 'zod';
import type { Actor } from '../../../core/actor.js';
import { CredentialError } from '../../../core/credential-error.js';
import { CatchwordError } from '../../../core/errors.js';
import { line } from '../../../core/validation.js';
import type { Platform } from '../../../platform/platform.js';
import { sql } from '../../../platform/postgres/sql.js';
import { actorOf, USER_ROLES, type UserRoles } from '../accounts/actor.js';
import { subjectRule } from './links.js';
import { subjectsOf } from './provider/claims.js';
import { issuerKeys } from './provider/keys.js';
import { providerSettings } from './settings.js';

const ALGORITHMS = [
  'RS256',
  'RS384',
  'RS512',
  'PS256',
  'PS384',
  'PS512',
  'ES256',
  'ES384',
  'ES512',
  'EdDSA',
  'Ed25519',
];
/** For `nbf`, which a provider with a fast clock sets in our future. The expiry is compared again, exactly. */
const CLOCK_TOLERANCE_SECONDS = 30;

const time = z
  .number()
  .min(0)
  .max(1e11)
  .transform((seconds) => new Date(seconds * 1000));
const scopeList = z.union([z.array(z.string()), z.string().transform((text) => text.split(' '))]);

/** RFC 9068 names `scope` and `client_id`. Many providers write `scp` and `azp`, Okta `cid`, and Entra also `appid`. */
const claimRules = z.object({
  sub: subjectRule,
  exp: time,
  auth_time: time.optional(),
  scope: scopeList.optional(),
  scp: scopeList.optional(),
  client_id: line(255).optional(),
  azp: line(255).optional(),
  // Other providers may mean anything by these two.
  cid: line(255).optional().catch(undefined),
  appid: line(255).optional().catch(undefined),
});

const invalid = (reason: string): CredentialError =>
  new CredentialError('invalid', `The access token is not valid: ${reason}.`);

/** The linked user, narrowed to the scopes that they granted the app at the provider. */
export async function loadAppActor(platform: Platform, token: string, issuer: string): Promise<Actor> {
  const payload = await verified(platform, token, issuer);
  if (payload.cnf) throw invalid('it is bound to a key, and only bearer tokens are accepted');
  const { data: claims, error } = claimRules.safeParse(payload);
  if (!claims) throw invalid(`its ${String(error.issues[0]?.path[0])} claim is missing or malformed`);
  const granted = claims.scope ?? claims.scp;
  // This also keeps out an ID token, which has none.
  if (!granted) throw invalid('it has no scope claim');

  const subjects = sql`${subjectsOf(claims.sub, payload)}::text[]`;
  const [userRoles] = await platform.db.query<UserRoles & { identityId: string }>(sql`
    SELECT ${USER_ROLES}, identity.id AS "identityId"
    FROM identities identity JOIN users account ON account.id = identity.user_id
    WHERE identity.issuer = ${issuer} AND identity.subject = ANY(${subjects})
    ORDER BY array_position(${subjects}, identity.subject) LIMIT 1`);
  if (!userRoles) throw invalid('no account is linked to its subject');
  const user = actorOf(platform, userRoles, {
    kind: 'app',
    id: `${claims.client_id ?? claims.azp ?? claims.cid ?? claims.appid ?? 'unknown'}/${userRoles.identityId}`,
    expiresAt: claims.exp,
    signedInAt: claims.auth_time,
    isDelegated: true,
  });
  return { ...user, scopes: new Set([...user.permissions.keys()].filter((scope) => granted.includes(scope))) };
}

async function verified(platform: Platform, token: string, issuer: string): Promise<JWTPayload> {
  const keys = issuerKeys(platform).get(issuer);
  if (!keys) throw invalid('its issuer is unknown');
  try {
    const { payload } = await jwtVerify(token, keys, {
      issuer,
      audience: providerSettings.of(platform.config).jwtAudience,
      algorithms: ALGORITHMS,
      currentDate: platform.clock.now(),
      clockTolerance: CLOCK_TOLERANCE_SECONDS,
    });
    return payload;
  } catch (error) {
    if (error instanceof CatchwordError) throw error;
    // Claims are looked at only after the signature.
    if (error instanceof errors.JWTExpired) throw new CredentialError('expired', 'The access token has expired.');
    if (error instanceof errors.JWTClaimValidationFailed) throw invalid(`its ${error.claim} claim is not accepted`);
    throw invalid('no key of its issuer signed it');
  }
}
