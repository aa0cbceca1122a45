import { z } from 'zod';
import { and, FALSE, type Sql, sql } from '../platform/postgres/sql.js';
import { ANONYMOUS } from './actor.js';
import { CatchwordError, notFound } from './errors.js';
import { encodeGlobalId } from './global-id.js';
import type { Scope } from './permissions.js';
import { can, Denial, type Subject } from './policy.js';
import { type Entity, ExactFields, type Identified } from './reading/entity.js';
import { idOf } from './validation.js';
import type { Change } from './write.js';

export interface Target {
  id: string;
  expectedVersion?: number | null;
}

/** The rules for the part of an input that names the object to change. */
export function targetRules(entity: Entity): {
  id: z.ZodType<string, string>;
  expectedVersion: z.ZodType<number | null | undefined>;
} {
  return { id: idOf(entity.name), expectedVersion: z.int().min(1, 'Must be at least 1').nullish() };
}

export type Changeable = Identified & Subject & { version: number };

/** Enough of a row to authorize a change and to record it. */
const LOCKED_FIELDS = ['id', 'publicationId', 'ownerId', 'version'] as const;

/** A locked row, with the further fields that were selected. */
export type Locked<Row, Name extends keyof Row = never> = Pick<
  Row,
  Name | (keyof Row & (typeof LOCKED_FIELDS)[number])
> & { isPublic: boolean; passesTest: boolean };

/**
 * Locks the object that a use case is about to change, and checks that one of the scopes allows it. To a caller who
 * may neither change nor see it, it does not exist. `test` is a condition on the row that is read in the same statement.
 */
export async function lockForChange<Row extends Changeable, Name extends keyof Row & string = never>(
  { db, context: { actor } }: Change,
  entity: Entity<Row>,
  { id, expectedVersion, select = [], test = FALSE }: Target & { select?: readonly Name[]; test?: Sql },
  ...scopes: [Scope, ...Scope[]]
): Promise<Locked<Row, Name>> {
  const [row] = await db.query<Changeable & Locked<Row, Name> & { isVisible: boolean | null }>(sql`
    SELECT ${entity.select(actor, new ExactFields([...LOCKED_FIELDS, ...select]))},
      ${entity.visibleTo(actor)} AS "isVisible", ${entity.visibleTo(ANONYMOUS)} AS "isPublic", ${test} AS "passesTest"
    FROM ${entity.table} WHERE ${and(sql`${entity.id} = ${id}::uuid`, entity.ofType)} FOR NO KEY UPDATE`);
  if (!row) throw notFound(entity.name);
  if (!scopes.some((scope) => can(actor, scope, row))) {
    throw row.isVisible ? new Denial(actor, scopes[0], row, encodeGlobalId(entity.name, id)) : notFound(entity.name);
  }
  if (expectedVersion != null && expectedVersion !== row.version) {
    const message = `Expected version ${expectedVersion} of this ${entity.name}, but it is at ${row.version}.`;
    throw new CatchwordError('CONFLICT', message, { extensions: { currentVersion: row.version } });
  }
  return row;
}

export const NEXT_VERSION = { increment: 1 } as const;
