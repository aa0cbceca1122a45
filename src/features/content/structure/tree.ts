import type { InputFieldMap } from '@pothos/core';
import { z } from 'zod';
import type { Actor } from '../../../core/actor.js';
import { badInput } from '../../../core/errors.js';
import { type Conditions, condition } from '../../../core/filter.js';
import { targetRules } from '../../../core/lock.js';
import type { Entity, Identified } from '../../../core/reading/entity.js';
import { PARENT_ID, readOne, type ShortRelation, visibleRows } from '../../../core/reading/relation.js';
import { idOf, int32 } from '../../../core/validation.js';
import type { Change } from '../../../core/write.js';
import type { InputFields } from '../../../graphql/mutation.js';
import { takeLock } from '../../../platform/postgres/locks.js';
import { enumLiteral, raw, type Sql, sql } from '../../../platform/postgres/sql.js';

// Pages and categories form trees, by `parent_id` and `sort_order`.

/** Levels, the top one among them. The functions that make paths stop there too. */
export const MAX_TREE_DEPTH = 10;

export interface Tree<Row extends Identified = Identified> {
  entity: Entity<Row>;
  /** The kind whose objects can have a parent, and can be one. */
  kind: 'PAGE' | 'CATEGORY';
}

/** Selects `id` and `depth` of the rows that `step` leads to from a row, one step after another. */
function walk({ entity }: Tree, id: Sql, step: 'up' | 'down'): Sql {
  const table = raw(entity.tableName);
  const [from, to] = step === 'up' ? [raw('id'), raw('parent_id')] : [raw('parent_id'), raw('id')];
  return sql`WITH RECURSIVE walked (id, depth) AS (
    SELECT ${to}, 1 FROM ${table} WHERE ${from} = ${id}
    UNION ALL SELECT next.${to}, depth + 1 FROM ${table} next JOIN walked ON next.${from} = walked.id
    WHERE depth < ${raw(String(MAX_TREE_DEPTH))}
  ) SELECT id, depth FROM walked WHERE id IS NOT NULL`;
}

export function parentOf<Row extends Identified>({ entity }: Tree<Row>): ShortRelation<Row> {
  const parentId = sql`(SELECT parent_id FROM ${raw(entity.tableName)} WHERE id = ${PARENT_ID})`;
  return { entity, where: sql`${entity.id} = ${parentId}`, limit: 1 };
}

export function ancestorsOf<Row extends Identified>(tree: Tree<Row>): ShortRelation<Row> {
  return {
    entity: tree.entity,
    join: sql`JOIN (${walk(tree, PARENT_ID, 'up')}) above ON above.id = ${tree.entity.id}`,
    where: raw('TRUE'),
    orderBy: raw('above.depth DESC'),
    limit: MAX_TREE_DEPTH,
  };
}

/** One whose parent is hidden counts as one without. */
export function treeConditions(entity: Entity): Conditions {
  // The id is taken out first, since both rows have the same alias.
  const hasParent = (actor: Actor): Sql => sql`EXISTS (SELECT FROM (SELECT ${raw(entity.alias)}.parent_id) above (id)
    CROSS JOIN LATERAL (SELECT ${visibleRows({ entity, where: sql`${entity.id} = above.id` }, actor)}) found)`;
  return {
    topLevel: condition(z.boolean(), (isTop, { actor }) => (isTop ? sql`NOT ${hasParent(actor)}` : hasParent(actor))),
  };
}

export function treeFilters(t: InputFields): InputFieldMap {
  return {
    topLevel: t.boolean({ description: 'True for those without a `parent`, false for the others. By default both.' }),
  };
}

/** Refuses to give another kind to a row that has a parent or children. */
export async function requireFitsTree({ db }: Change, tree: Tree, id: string, kind: string | undefined): Promise<void> {
  if (kind === undefined || kind === tree.kind) return;
  const linked = await db.query(sql`
    SELECT 1 FROM ${raw(tree.entity.tableName)}
    WHERE (id = ${id}::uuid AND parent_id IS NOT NULL) OR parent_id = ${id}::uuid LIMIT 1`);
  const message = `Only a ${tree.kind.toLowerCase()} can have a parent or children. Move them apart first`;
  if (linked.length > 0) throw badInput([{ path: ['kind'], message }], 'CONFLICT');
}

export function moveRules({ entity }: Tree): z.ZodType<Move, Omit<Move, 'id'> & { id: string }> {
  return z.strictObject({
    ...targetRules(entity),
    parentId: idOf(entity.name).nullish(),
    position: int32.nullish(),
  }) as never;
}

export interface Move {
  id: string;
  expectedVersion?: number | null;
  parentId?: string | null;
  position?: number | null;
}

/**
 * Checks a move of a locked row, and gives its new columns. A parent that is left out stays, and a row without a
 * position goes last.
 */
export async function planMove(
  { db, context: { actor } }: Change,
  tree: Tree,
  { publicationId }: { publicationId: string },
  { id, parentId: given, position }: Move,
): Promise<{ parentId: string | null; position: number }> {
  const { entity } = tree;
  const [table, kind, noun] = [raw(entity.tableName), enumLiteral(tree.kind), tree.kind.toLowerCase()];
  const refuse = (field: string, message: string): Error => badInput([{ path: [field], message }]);
  // Two moves that are each sound could make a cycle together.
  await takeLock(db, `tree ${publicationId} ${entity.name}`);
  const [own] = await db.query<{ parentId: string | null }>(
    sql`SELECT parent_id AS "parentId" FROM ${table} WHERE id = ${id}::uuid AND kind = ${kind}`,
  );
  if (!own) throw refuse('id', `Must be a ${noun}`);
  const parentId = given === undefined ? own.parentId : given;

  if (parentId && parentId !== own.parentId) {
    const isSuitable = sql`${entity.id} = ${parentId}::uuid AND publication_id = ${publicationId}::uuid AND kind = ${kind}`;
    if (!(await readOne({ db, actor, fields: new Set<never>() }, entity, isSuitable))) {
      throw refuse('parentId', `No such ${noun} in this publication`);
    }
    const above = await db.query<{ id: string }>(walk(tree, sql`${parentId}::uuid`, 'up'));
    if (parentId === id || above.some((row) => row.id === id))
      throw refuse('parentId', `Must not be the ${noun} itself, or lie below it`);
    const [below] = await db.query<{ height: number }>(
      sql`SELECT coalesce(max(depth), 0) AS height FROM (${walk(tree, sql`${id}::uuid`, 'down')}) below`,
    );
    if (above.length + 2 + (below?.height ?? 0) > MAX_TREE_DEPTH) {
      throw refuse('parentId', `Would make the tree deeper than ${MAX_TREE_DEPTH} levels`);
    }
  }
  if (position != null) return { parentId, position };
  const [last] = await db.query<{ next: number }>(sql`
    SELECT least(coalesce(max(sort_order)::bigint + 1, 0), 2147483647)::int AS next FROM ${table}
    WHERE publication_id = ${publicationId}::uuid AND kind = ${kind} AND id <> ${id}::uuid
      AND parent_id IS NOT DISTINCT FROM ${parentId}::uuid`);
  return { parentId, position: last?.next ?? 0 };
}
