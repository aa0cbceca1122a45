import type { Registry } from '../../platform/platform.js';
import type { Reader } from '../../platform/postgres/database.js';
import { and, sql } from '../../platform/postgres/sql.js';
import { type Collection, collectionOf, fieldsOf } from '../collection.js';
import type { Context } from '../context.js';
import { CatchwordError, type Issue } from '../errors.js';
import { type Field, walkFields } from '../field.js';
import type { Change } from '../write.js';
import { type Leaf, leavesOf, type Stored } from './values.js';

type ReferenceField = Field & { kind: 'reference' };

export interface Reference extends Leaf {
  field: ReferenceField;
  value: string;
}

/** What `content_references` calls a field. It is made of keys, so a new name leaves it as it is. */
export function referencePath({ entity }: Collection, keys: string[]): string {
  return [entity.name, ...keys].join('.');
}

export function referencesIn(registry: Registry, collection: Collection, stored: Stored): Reference[] {
  return leavesOf(fieldsOf(registry, collection), stored).filter(
    (leaf): leaf is Reference => leaf.field.kind === 'reference',
  );
}

function declaredReferences(
  registry: Registry,
  collection: Collection,
): { field: ReferenceField; path: string; name: string }[] {
  return walkFields(fieldsOf(registry, collection)).flatMap(({ field, keys, names }) =>
    field.kind === 'reference'
      ? { field, path: referencePath(collection, keys), name: [collection.entity.name, ...names].join('.') }
      : [],
  );
}

/** Names each target that the actor cannot see in the publication, and keeps the others until the commit. */
export async function findMissingTargets(
  { db, context: { actor, platform } }: Change,
  publicationId: string,
  references: Reference[],
): Promise<Issue[]> {
  const issues: Issue[] = [];
  for (const type of new Set(references.map(({ field }) => field.to))) {
    const { entity, subject } = collectionOf(platform.registry, type);
    const wanted = references.filter(({ field }) => field.to === type);
    const rows = await db.query<{ id: string }>(sql`
      SELECT ${entity.id} FROM ${entity.table}
      WHERE ${entity.id} = ANY(${wanted.map(({ value }) => value)}::uuid[])
        AND ${subject.publicationId} = ${publicationId}::uuid AND ${entity.visibleTo(actor)}
      ORDER BY ${entity.id} FOR KEY SHARE`);
    const found = new Set(rows.map(({ id }) => id));
    for (const { value, path } of wanted) {
      if (!found.has(value)) issues.push({ path, message: `No such ${type} in this publication` });
    }
  }
  return issues;
}

/** The targets that read as null to a caller, each with whether it exists. */
export type Unseen = ReadonlyMap<string, boolean>;

export async function findUnseen(db: Reader, { actor, platform }: Context, references: Reference[]): Promise<Unseen> {
  const unseen = new Map(references.map(({ value }) => [value, false]));
  for (const type of new Set(references.map(({ field }) => field.to))) {
    const { entity } = collectionOf(platform.registry, type);
    const ids = references.filter(({ field }) => field.to === type).map(({ value }) => value);
    const rows = await db.query<{ id: string; isVisible: boolean | null }>(sql`
      SELECT ${entity.id}, ${entity.visibleTo(actor)} AS "isVisible" FROM ${entity.table} WHERE ${entity.id} = ANY(${ids}::uuid[])`);
    for (const { id, isVisible } of rows) {
      if (isVisible) unseen.delete(id);
      else unseen.set(id, true);
    }
  }
  return unseen;
}

/** Brings `content_references` up to the values of some rows. Those of fields that are not declared stay. */
export async function indexReferences(
  { db, context: { platform } }: Change,
  collection: Collection,
  rows: { id: string; stored: Stored }[],
): Promise<void> {
  const paths = declaredReferences(platform.registry, collection).map(({ path }) => path);
  if (paths.length === 0) return;
  const links = rows.flatMap(({ id, stored }) =>
    referencesIn(platform.registry, collection, stored).map(({ keys, value }) => ({
      source_id: id,
      field: referencePath(collection, keys),
      target_id: value,
    })),
  );
  await db.query(sql`
    WITH wanted AS (
      SELECT * FROM jsonb_populate_recordset(NULL::content_references, ${JSON.stringify(links)}::jsonb)
    ), gone AS (
      DELETE FROM content_references
      WHERE source_id = ANY(${rows.map(({ id }) => id)}::uuid[]) AND field = ANY(${paths}::text[])
        AND (source_id, field, target_id) NOT IN (TABLE wanted)
    )
    INSERT INTO content_references TABLE wanted ON CONFLICT DO NOTHING`);
}

/**
 * Deletes a row, unless a reference to it refuses that. Any other reference is left in its source and reads as null, so
 * that nothing else needs to be written.
 */
export async function deleteUnlessReferred(change: Change, { entity }: Collection, id: string): Promise<void> {
  const { db } = change;
  const { registry } = change.context.platform;
  // First, since it waits for a writer that is adding a reference.
  await db.query(sql`DELETE FROM ${entity.table} WHERE ${and(sql`${entity.id} = ${id}::uuid`, entity.ofType)}`);
  const refusing = [...registry.collections.values()]
    .flatMap((source) => declaredReferences(registry, source))
    .filter(({ field }) => field.to === entity.name && refusesDeletion(field));
  if (refusing.length === 0) return;
  const used = await db.query<{ path: string }>(sql`
    SELECT path FROM unnest(${refusing.map(({ path }) => path)}::text[]) path
    WHERE EXISTS (SELECT FROM content_references WHERE target_id = ${id}::uuid AND field = path)`);
  const fields = refusing.filter(({ path }) => used.some((row) => row.path === path)).map(({ name }) => name);
  if (fields.length === 0) return;
  const message = `This ${entity.name} is still in use, by ${fields.join(' and ')}. Change those references first.`;
  throw new CatchwordError('CONFLICT', message, { extensions: { fields } });
}

export function refusesDeletion({ onDelete, required }: ReferenceField): boolean {
  return onDelete ? onDelete === 'refuse' : required === true;
}
