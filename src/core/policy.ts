import { and, FALSE, or, type Sql, sql, TRUE } from '../platform/postgres/sql.js';
import type { Actor } from './actor.js';
import { CatchwordError, type CommonCode } from './errors.js';
import type { Extent, Scope } from './permissions.js';

/** The attributes of an object that the policy looks at. */
export interface Subject {
  publicationId?: string | null;
  ownerId?: string | null;
}

/** The same attributes, as columns. */
export interface SubjectColumns {
  publicationId?: Sql;
  ownerId?: Sql;
}

/** Where an actor holds a permission. `can` and `allowedWhere` both read this, so they cannot disagree. */
type Reach = Record<Extent, 'everywhere' | string[]>;

function reachOf(actor: Actor, scope: Scope): Reach {
  const reach: { all: string[]; own: string[] } = { all: [], own: [] };
  if (actor.scopes && !actor.scopes.has(scope)) return reach;
  const permission = actor.permissions.get(scope);
  if (!permission) {
    if (actor.permissions.size > 0) throw new Error(`Expected a feature to declare the permission ${scope}`);
    return reach;
  }
  const confinement = actor.publicationId;
  if (permission.level === 'account') {
    return actor.userId ? { all: [], own: confinement ? [confinement] : 'everywhere' } : reach;
  }
  if (actor.isAdmin && !confinement) return { all: 'everywhere', own: [] };
  if (permission.level === 'instance') return reach;
  if (actor.isAdmin && confinement) return { all: [confinement], own: [] };
  if (confinement && actor.grantedScopes.includes(scope)) return { all: [confinement], own: [] };
  for (const [publicationId, role] of actor.roles) {
    const extent = permission.roles[role];
    if (extent && (!confinement || confinement === publicationId)) reach[extent].push(publicationId);
  }
  return reach;
}

/** Role, token scope, tenant and ownership must all allow. */
export function can(actor: Actor, scope: Scope, { publicationId, ownerId }: Subject): boolean {
  const { all, own } = reachOf(actor, scope);
  const covers = (places: Reach[Extent]): boolean =>
    places === 'everywhere' || (publicationId != null && places.includes(publicationId));
  return covers(all) || (ownerId != null && ownerId === actor.userId && covers(own));
}

/** Whether there is any object at all on which `can` would say yes. */
export function canSomewhere(actor: Actor, scope: Scope): boolean {
  const { all, own } = reachOf(actor, scope);
  return [all, own].some((places) => places === 'everywhere' || places.length > 0);
}

/** The publications in which an actor holds any permission, other than those over its own account. */
export function publicationsInReach(actor: Actor): 'everywhere' | string[] {
  const places = [...actor.permissions]
    .filter(([, { level }]) => level !== 'account')
    .flatMap(([scope]) => Object.values(reachOf(actor, scope)));
  return places.includes('everywhere') ? 'everywhere' : [...new Set(places.flat())];
}

/** Whether `can` says yes to an actor wherever it does to another of the same user. */
export function holdsAllOf(actor: Actor, other: Actor): boolean {
  return [...other.permissions.keys()].every((scope) => {
    const [held, wanted] = [reachOf(actor, scope), reachOf(other, scope)];
    const isWithin = (places: Reach[Extent], ...outer: Reach[Extent][]): boolean =>
      outer.includes('everywhere') ||
      (places !== 'everywhere' && places.every((place) => outer.some((ids) => ids.includes(place))));
    return isWithin(wanted.all, held.all) && isWithin(wanted.own, held.all, held.own);
  });
}

/** `can`, as an SQL condition. */
export function allowedWhere(actor: Actor, scope: Scope, { publicationId, ownerId }: SubjectColumns): Sql {
  const { all, own } = reachOf(actor, scope);
  const covers = (places: Reach[Extent]): Sql => {
    if (places === 'everywhere') return TRUE;
    return publicationId && places.length > 0 ? sql`${publicationId} = ANY(${places}::uuid[])` : FALSE;
  };
  return or(covers(all), ownerId && and(covers(own), sql`${ownerId} = ${actor.userId}::uuid`));
}

export function authorize(actor: Actor, scope: Scope, subject: Subject): void {
  if (!can(actor, scope, subject)) throw new Denial(actor, scope, subject);
}

/** A refusal by the policy. It keeps what was asked for, for the audit log. */
export class Denial extends CatchwordError {
  constructor(
    actor: Actor,
    readonly scope: Scope,
    readonly subject: Subject = {},
    /** The global id that the caller named. */
    readonly targetId?: string,
  ) {
    const { code, message } = explainDenial(actor, scope, subject);
    super(code, message, { extensions: { scope } });
  }
}

function explainDenial(actor: Actor, scope: Scope, subject: Subject): { code: CommonCode; message: string } {
  if (!actor.userId) {
    return { code: 'UNAUTHENTICATED', message: `Sign in or send an API key: this needs the permission ${scope}.` };
  }
  if (actor.scopes && !actor.scopes.has(scope)) {
    return { code: 'FORBIDDEN', message: `The credential lacks the scope ${scope}.` };
  }
  if (isOnlyWithheld(actor, scope, subject)) {
    const message = 'This publication requires a second factor of its members. Use secondFactorSetUp.';
    return { code: 'SECOND_FACTOR_SETUP_REQUIRED', message };
  }
  return { code: 'FORBIDDEN', message: `You do not hold the permission ${scope} here.` };
}

function isOnlyWithheld(actor: Actor, scope: Scope, subject: Subject): boolean {
  if (!actor.withheldRoles || actor.permissions.get(scope)?.level !== 'publication') return false;
  const restored = { ...actor, roles: actor.withheldRoles };
  return subject.publicationId ? can(restored, scope, subject) : canSomewhere(restored, scope);
}
