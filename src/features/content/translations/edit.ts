import { badInput, CatchwordError } from '../../../core/errors.js';
import { type Changeable, lockForChange } from '../../../core/lock.js';
import type { Scope } from '../../../core/permissions.js';
import type { Entity } from '../../../core/reading/entity.js';
import type { Change } from '../../../core/write.js';
import { takeLock } from '../../../platform/postgres/locks.js';
import { and, raw, type Sql, sql } from '../../../platform/postgres/sql.js';
import { groupOf, isInGroup, languageOf, MAX_GROUP_SIZE } from './group.js';

interface Member {
  id: string;
  publicationId: string;
}

const refusal = (field: string, message: string, code?: 'CONFLICT'): Error =>
  badInput([{ path: [field], message }], code);

/** Take it after the rows' own locks. One for the publication, since a row can move between groups meanwhile. */
const lockGroups = ({ db }: Change, { publicationId }: Pick<Member, 'publicationId'>): Promise<unknown> =>
  takeLock(db, `translations ${publicationId}`);

/**
 * Puts a new or locked row into the group of another, as a translation of its source as that stands now. A translation
 * takes the place of its source in lists, so the actor needs the scope for that other row too.
 */
export async function joinGroup(
  change: Change,
  entity: Entity<Changeable>,
  scope: Scope,
  row: Member,
  otherId: string | null | undefined,
): Promise<void> {
  if (!otherId) return;
  const { db } = change;
  const table = raw(entity.tableName);
  if (otherId === row.id) throw refusal('translationOfId', 'Cannot be its own id');
  const other = await lockForChange(change, entity, { id: otherId }, scope);
  if (other.publicationId !== row.publicationId) throw refusal('translationOfId', 'Must be in the same publication');
  await lockGroups(change, row);
  const joined = await db.query(sql`
    UPDATE ${table} SET revised_at = now(),
      translation_of = (SELECT ${groupOf('other')} FROM ${table} other WHERE id = ${otherId}::uuid)
    WHERE id = ${row.id}::uuid AND NOT EXISTS (SELECT FROM ${table} WHERE translation_of = ${row.id}::uuid)
    RETURNING id`);
  if (joined.length === 0) {
    throw refusal('id', 'Is the source of other translations. Take those out of its group first', 'CONFLICT');
  }
  const { size, isShared } = await readGroup(change, entity, row);
  if (isShared) throw languageTaken();
  if (size > MAX_GROUP_SIZE) {
    throw refusal('translationOfId', `A group holds at most ${MAX_GROUP_SIZE} languages`, 'CONFLICT');
  }
}

/** Call it once a locked row has been given a language. Undefined is none given. */
export async function requireFreeLanguage(
  change: Change,
  entity: Entity,
  row: Member,
  given: string | null | undefined,
): Promise<void> {
  if (given === undefined) return;
  await lockGroups(change, row);
  if ((await readGroup(change, entity, row)).isShared) throw languageTaken();
}

/** Call it once a row is back from the trash. */
export async function requirePlaceInGroup(change: Change, entity: Entity, row: Member): Promise<void> {
  await lockGroups(change, row);
  const { size, isShared } = await readGroup(change, entity, row);
  if (size > MAX_GROUP_SIZE) {
    const message = `Its group now holds ${MAX_GROUP_SIZE} languages, which is the most. Take one out of it first.`;
    throw new CatchwordError('CONFLICT', message);
  }
  if (!isShared) return;
  const ofRow = (value: Sql): Sql =>
    sql`(SELECT ${value} FROM ${raw(entity.tableName)} own WHERE id = ${row.id}::uuid)`;
  const holder = await nameOne(
    change,
    entity,
    sql`${isInGroup(entity.alias, ofRow(groupOf('own')))} AND ${entity.id} <> ${row.id}::uuid
      AND lower(${languageOf(entity.alias)}) IS NOT DISTINCT FROM lower(${ofRow(languageOf('own'))})`,
  );
  const message = `In its group of translations, ${holder} now has the same language. Change that one's language, or take it out of the group first.`;
  throw new CatchwordError('CONFLICT', message, { extensions: { fields: ['language'] } });
}

interface NewLanguage {
  publicationId: string;
  language: string;
}

/** Names a row that takes its publication's new language, although another in its group has that. */
export async function findLanguageClash(change: Change, to: NewLanguage): Promise<string | undefined> {
  await lockGroups(change, to);
  for (const { entity } of change.context.platform.registry.collections.values()) {
    const { alias, tableName } = entity;
    if (!['posts', 'entries', 'tags'].includes(tableName)) continue;
    const here = (row: string): Sql => sql`${raw(row)}.publication_id = ${to.publicationId}::uuid`;
    const clashes = sql`${here(alias)} AND ${raw(alias)}.language IS NULL AND ${groupOf(alias)} IN (
      SELECT ${groupOf('other')} FROM ${raw(tableName)} other
      WHERE ${here('other')} AND lower(other.language) = ${to.language.toLowerCase()})`;
    const name = await nameOne(change, entity, clashes);
    if (name) return name;
  }
  return undefined;
}

export async function refuseLanguageClash(change: Change, to: NewLanguage): Promise<void> {
  const name = await findLanguageClash(change, to);
  if (!name) return;
  const message = `Would become the language of ${name}, which has a translation in it. Give that a language of its own first`;
  throw refusal('language', message, 'CONFLICT');
}

/** One row that meets a condition, in words. Its slug is told only to those who may see it. */
async function nameOne({ db, context }: Change, entity: Entity, where: Sql): Promise<string | undefined> {
  const [row] = await db.query<{ slug: string | null }>(sql`
    SELECT CASE WHEN ${entity.visibleTo(context.actor)} THEN ${raw(entity.alias)}.slug END AS slug
    FROM ${entity.table} WHERE ${and(entity.ofType, where)} ORDER BY 1 LIMIT 1`);
  return row && (row.slug === null ? `a hidden ${entity.name}` : `the ${entity.name} "${row.slug}"`);
}

const languageTaken = (): Error =>
  refusal('language', 'Must differ from the language of its source and of each other translation', 'CONFLICT');

interface Group {
  size: number;
  /** Whether another member has the row's language. */
  isShared: boolean;
}

async function readGroup({ db }: Change, { tableName }: Entity, { id }: Member): Promise<Group> {
  const table = raw(tableName);
  const [group] = await db.query<Group>(sql`
    SELECT count(*)::int AS size,
      count(*) FILTER (WHERE lower(${languageOf('member')}) IS NOT DISTINCT FROM lower(${languageOf('own')})) > 1 AS "isShared"
    FROM ${table} own JOIN ${table} member ON ${isInGroup('member', groupOf('own'))} WHERE own.id = ${id}::uuid`);
  return group as Group;
}
