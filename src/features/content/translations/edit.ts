import { badInput } from '../../../core/errors.js';
import { type Changeable, lockForChange } from '../../../core/lock.js';
import type { Scope } from '../../../core/permissions.js';
import type { Entity } from '../../../core/reading/entity.js';
import type { Change } from '../../../core/write.js';
import { takeLock } from '../../../platform/postgres/locks.js';
import { raw, sql } from '../../../platform/postgres/sql.js';
import { groupOf, isInGroup, languageOf, MAX_GROUP_SIZE } from './group.js';

interface Member {
  id: string;
  publicationId: string;
}

const refusal = (field: string, message: string, code?: 'CONFLICT'): Error =>
  badInput([{ path: [field], message }], code);

/** Take it after the rows' own locks. One for the publication, since a row can move between groups meanwhile. */
const lockGroups = ({ db }: Change, { publicationId }: Member): Promise<unknown> =>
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
