import type { Role } from '../generated/prisma/enums.js';
import type { PermissionTable, Scope } from './permissions.js';

/** Who is asking. Every kind of credential becomes one of these, and authorization looks at nothing else. */
export interface Actor {
  readonly userId: string | null;
  readonly isAdmin: boolean;
  /** The permissions that the app's features declare. Empty for an actor who holds none. */
  readonly permissions: PermissionTable;
  /** The user's role in each publication, by publication id. */
  readonly roles: ReadonlyMap<string, Role>;
  /** The roles that do not count, because their publications require a second factor and the user has none. */
  readonly withheldRoles: ReadonlyMap<string, Role> | null;
  /** What the credential narrows the user to. Null leaves all that the roles allow. */
  readonly scopes: ReadonlySet<Scope> | null;
  /** The one publication that the credential is confined to, if any. */
  readonly publicationId: string | null;
  /** What it holds in that publication whatever its roles say, such as by paying for it. */
  readonly grantedScopes: readonly Scope[];
  /** Objects that are open whatever the roles say: a preview token's draft, or one this request has just written. */
  readonly admittedIds: readonly string[];
  readonly credential: Credential | null;
}

export interface Credential {
  /** A token that a key was traded for is that `key`. An `app` holds a token of another issuer. */
  readonly kind: 'session' | 'key' | 'app' | (string & {});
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
  /** A budget that it draws on together with other credentials, in the place of the one for all keys of its user. */
  readonly sharedBudget?: { key: string; capacity: number };
}

/** How records name the actor's credential. It is no secret. */
export function credentialLabel({ credential }: Actor): string | null {
  return credential && `${credential.kind}:${credential.id}`;
}

export const ANONYMOUS: Actor = {
  userId: null,
  isAdmin: false,
  permissions: new Map(),
  roles: new Map(),
  withheldRoles: null,
  scopes: null,
  publicationId: null,
  grantedScopes: [],
  admittedIds: [],
  credential: null,
};

/** The topic on which a user's id is announced when their roles or credentials change, so that no cache keeps them. */
export const ACCESS_CHANGED = 'access';
