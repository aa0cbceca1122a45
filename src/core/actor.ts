import type { Role } from '../generated/prisma/enums.js';
import type { Scope } from './permissions.js';

/** Who is asking. Every kind of credential becomes one of these, and authorization looks at nothing else. */
export interface Actor {
  readonly userId: string | null;
  readonly isAdmin: boolean;
  /** The user's role in each publication, by publication id. */
  readonly roles: ReadonlyMap<string, Role>;
  /** The roles that do not count, because their publications require a second factor and the user has none. */
  readonly withheldRoles: ReadonlyMap<string, Role> | null;
  /** What the credential narrows the user to. Null leaves all that the roles allow. */
  readonly scopes: ReadonlySet<Scope> | null;
  /** The one publication that the credential is confined to, if any. */
  readonly publicationId: string | null;
  /** Posts that are open whatever the roles say: a preview token's draft, or one this request has just written. */
  readonly admittedPostIds: readonly string[];
  readonly credential: Credential | null;
}

export interface Credential {
  /** A token that a key was traded for is that `key`. An `app` holds a token of another issuer. */
  readonly kind: 'session' | 'key' | 'app' | 'preview';
  readonly id: string;
  readonly expiresAt: Date | null;
  /** When the person behind it last proved who they are, if that is known. */
  readonly signedInAt?: Date;
  /** Whether the account has a second factor that was not asked for when this was issued. */
  readonly skipsSecondFactor?: boolean;
  /** A key's own budget, in cost points a minute. */
  readonly rateLimit?: number;
  /** Whether it is a short-lived token that stands for a key or an app. */
  readonly isDelegated?: boolean;
  /** What a key's user pays for, in the publication that the key is confined to. */
  readonly plan?: PlanTerms;
}

export interface PlanTerms {
  readonly id: string;
  readonly subscriberId: string;
  /** Cost points a minute, for all the subscriber's keys together. */
  readonly rateLimit: number;
  readonly monthlyQuota: number | null;
}

export const ANONYMOUS: Actor = {
  userId: null,
  isAdmin: false,
  roles: new Map(),
  withheldRoles: null,
  scopes: null,
  publicationId: null,
  admittedPostIds: [],
  credential: null,
};

/** The command line and the jobs, which hold the database's own credentials anyway. */
export const SYSTEM: Actor = { ...ANONYMOUS, isAdmin: true };

/** The topic on which a user's id is announced when their roles or credentials change, so that no cache keeps them. */
export const ACCESS_CHANGED = 'access';
