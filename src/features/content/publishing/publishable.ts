import type { Actor } from '../../../core/actor.js';
import type { Collection } from '../../../core/collection.js';
import type { Context } from '../../../core/context.js';
import type { Issue } from '../../../core/errors.js';
import { type Audience, recordEvent } from '../../../core/events.js';
import { type Locked, lockForChange, type Target } from '../../../core/lock.js';
import type { Scope } from '../../../core/permissions.js';
import { allowedWhere, type SubjectColumns } from '../../../core/policy.js';
import type { Change } from '../../../core/write.js';
import type { PostStatus, PostVisibility } from '../../../generated/prisma/enums.js';
import type { Registry } from '../../../platform/platform.js';
import { FALSE, or, type Sql, sql } from '../../../platform/postgres/sql.js';
import type { Versioned } from '../history/content.js';
import { authorizeLiveChange } from '../history/protect-live.js';
import { lacksHistory, type RevisionAction, recordRevision, startHistory } from '../history/revisions/record.js';

/** The columns that posts and entries share. */
export interface PublishableRow {
  id: string;
  publicationId: string;
  ownerId: string | null;
  status: PostStatus;
  visibility: PostVisibility;
  slug: string;
  path: string | null;
  language: string | null;
  viewerCanRead: boolean;
  publishedAt: Date | null;
  updatedAt: Date;
  version: number;
}

export type State = Pick<PublishableRow, 'status' | 'visibility' | 'ownerId'>;

/** Posts, or one of the project's types: a collection whose rows go from draft to published. */
export interface Publishable extends Collection<PublishableRow>, Omit<Versioned, 'entity'> {
  /** How its mutations and their payloads name it, as `blogPost`, and how its events do, as `blog_post`. */
  noun: string;
  eventPrefix: string;
  /** How a description names one, as `a post`. */
  one: string;
  scopes: Record<'read' | 'write' | 'publish', Scope>;
  /** Who sees a row in this state. */
  audienceOf(state: State): Audience;
}

export function publishablesOf({ collections }: Registry): Publishable[] {
  return [...collections.values()].filter((collection): collection is Publishable => 'audienceOf' in collection);
}

/** Whether an id is one that the actor was let into by name. */
export function isAdmitted({ admittedIds }: Actor, id: Sql): Sql {
  return admittedIds.length > 0 ? sql`${id} = ANY(${admittedIds}::uuid[])` : FALSE;
}

export function seesUnpublished(actor: Actor, subject: SubjectColumns, id: Sql): Sql {
  return or(allowedWhere(actor, 'drafts:read', subject), isAdmitted(actor, id));
}

/** Whether the actor gets what is closed in a row. */
export function holdsReadScope(actor: Actor, scope: Scope, subject: SubjectColumns, id: Sql): Sql {
  // A preview was made with that scope. Having changed a row takes no such permission.
  return or(allowedWhere(actor, scope, subject), actor.credential?.kind === 'preview' && isAdmitted(actor, id));
}

export function slugTaken({ entity }: Publishable): { conflict: Issue } {
  return { conflict: { path: ['slug'], message: `Another ${entity.name} in this publication has this slug already` } };
}

const LOCKED_STATE = ['status', 'visibility', 'slug', 'publishedAt'] as const;

export type LockedRow = Locked<PublishableRow, (typeof LOCKED_STATE)[number]>;
export type Changed = State & Pick<PublishableRow, 'id' | 'publicationId' | 'version'>;

/** The fields of `Changed`, for Prisma and for SQL. */
export const CHANGED = {
  id: true,
  publicationId: true,
  ownerId: true,
  status: true,
  visibility: true,
  version: true,
} as const;
export const RETURNING_CHANGED = sql`RETURNING id, publication_id AS "publicationId", owner_id AS "ownerId", status, visibility, version`;

/** Locks a row for a change that takes effect at once. */
export async function lockRow(
  change: Change,
  collection: Publishable,
  target: Target,
  scope: Scope,
): Promise<LockedRow> {
  const row = await lockWithHistory(change, collection, target, scope);
  if (row.status !== 'DRAFT') await authorizeLiveChange(change, collection.scopes.publish, row);
  return row;
}

/** Locks a row, and sees that a revision holds it as it stands. */
export async function lockWithHistory(
  change: Change,
  collection: Publishable,
  target: Target,
  scope: Scope,
): Promise<LockedRow> {
  const wanted = { ...target, select: LOCKED_STATE, test: lacksHistory(collection) };
  const row = await lockForChange(change, collection.entity, wanted, scope);
  if (row.passesTest) await startHistory(change.db, collection, [row.id]);
  return row;
}

export const ACTIONS = ['created', 'updated', 'scheduled', 'published', 'unpublished', 'deleted'] as const;

export function eventsOf({ eventPrefix, entity }: Publishable): Record<`${string}.${string}`, string> {
  return Object.fromEntries(ACTIONS.map((action) => [`${eventPrefix}.${action}`, entity.name]));
}

/** Records an event and a revision. The event is for whoever could see the row after the change or, if that is given, before it. */
export function recordChange(
  change: Change,
  collection: Publishable,
  action: (typeof ACTIONS)[number],
  row: Changed,
  before: State = row,
): Promise<void> {
  if (action !== 'deleted') {
    recordRevision(change, collection, row.id, {
      action: action.toUpperCase() as RevisionAction,
      merges: action === 'updated',
    });
  }
  const published = [row, before].filter(({ status }) => status === 'PUBLISHED');
  const audiences = published.map(collection.audienceOf);
  const audience = audiences.includes('public') ? 'public' : (audiences[0] ?? collection.audienceOf(row));
  const type = `${collection.eventPrefix}.${action}` as const;
  return recordEvent(change, { type, publicationId: row.publicationId, subject: row, audience });
}

/**
 * Lets the rest of the request see an unpublished row that it has just changed, even with a credential that reads no
 * drafts. Never call it for a mutation that changed nothing, which would be a way to read without the scope.
 */
export function admit<Row extends Changed>(context: Context, row: Row): Row {
  if (row.status === 'PUBLISHED') return row;
  context.actor = { ...context.actor, admittedIds: [...context.actor.admittedIds, row.id] };
  return row;
}
