import { z } from 'zod';
import { subjectRule } from '../links.js';

type Claims = Record<string, unknown>;

// Elsewhere `oid` can be an organization and `uid` a name that people choose, so each counts only among its companions.
const entraClaims = z.object({ ver: z.enum(['1.0', '2.0']), tid: z.guid(), oid: z.guid() });
const oktaAccessClaims = z.object({ cid: z.string(), uid: subjectRule });
const OKTA_USER_ID = /^00u[0-9A-Za-z]{17}$/;

/** What a link may know a token's person by. The first is the same in all of that person's tokens. */
export function subjectsOf(sub: string, claims: Claims): [string, ...string[]] {
  // Entra gives each application a `sub` of its own.
  const { data: entra } = entraClaims.safeParse(claims);
  if (entra) return [entra.oid, sub];
  // In Okta's access tokens `sub` is the login, which must not pass for somebody else's id.
  const { data: okta } = oktaAccessClaims.safeParse(claims);
  if (okta) return OKTA_USER_ID.test(sub) ? [okta.uid] : [okta.uid, sub];
  return [sub];
}

/** Undefined if the claims do not say. Entra has `xms_edov` in the place of `email_verified`. */
export function isEmailVerified({ email_verified, xms_edov }: Claims): boolean | undefined {
  const flag = email_verified ?? xms_edov;
  // Some providers write the flag as text.
  return flag === undefined ? undefined : flag === true || flag === 'true' || flag === '1';
}
