import type { Actor } from '../../../../core/actor.js';
import { fieldsOf } from '../../../../core/collection.js';
import { referencePath } from '../../../../core/custom/references.js';
import { keyOf, referenceIn } from '../../../../core/field.js';
import type { Registry } from '../../../../platform/platform.js';
import { join, literal, or, raw, type Sql, sql } from '../../../../platform/postgres/sql.js';
import { ADDRESSES } from '../../paths/addresses.js';
import { POSTS } from '../../posts/entity.js';
import { type Publishable, publishablesOf } from '../../publishing/publishable.js';
import { type Catalog, quote, tableIn } from '../catalog.js';
import { builtInKey, versionedColumns } from '../content.js';
import { builtInParts } from '../parts.js';
import { seesPending } from './access.js';

type Definition = [name: string, query: Sql | string];

/**
 * The inside of a WITH clause that hides each table behind the same table as it would be once the pending changes that
 * the actor sees were live. So every read follows the draft view without knowing of it, and no other read pays for it.
 */
export function draftTables(registry: Registry, catalog: Catalog, actor: Actor): Sql {
  const all = publishablesOf(registry);
  const tables = [...new Set(all.map(({ entity }) => entity.tableName))];
  const linkTables = Object.values(POSTS.links).map(({ table }) => table);
  const definitions: Definition[] = [
    ...tables.flatMap((table) =>
      draftedRows(
        catalog,
        actor,
        all.filter(({ entity }) => entity.tableName === table),
      ),
    ),
    ...draftedLinks(catalog),
    ['post_counts', draftedCounts(tables.includes('entries'))],
    // As it will be once the slug has changed.
    [
      'former_slugs',
      `SELECT publication_id, slug, post_id FROM former_slugs UNION ALL
      SELECT publication_id, slug, id FROM pending_posts WHERE changes ? '@slug'`,
    ],
    ...draftedRedirects(catalog, all),
    ...draftedReferences(registry, tables),
    // Last, since each definition hides its table from those after it.
    ...[...tables, ...linkTables].map((table): Definition => [table, `TABLE drafted_${table}`]),
  ];
  const parts = definitions.map(
    ([name, query]) => sql`${raw(name)} AS NOT MATERIALIZED (${typeof query === 'string' ? raw(query) : query})`,
  );
  return join(parts, ', ');
}

/** As for the trigger `mark_revised`: the text, and any of the project's fields. */
const IS_REVISED = `EXISTS (SELECT FROM jsonb_object_keys(pending.changes) key
  WHERE key IN ('@title', '@custom_excerpt', '@html') OR NOT starts_with(key, '@'))`;

/** Column by column, so that the indexes on those that cannot be pending still serve. */
function draftedRows(catalog: Catalog, actor: Actor, collections: Publishable[]): Definition[] {
  const [first] = collections as [Publishable];
  const { alias, tableName, table } = first.entity;
  const fixed = builtInParts(first).flatMap(({ key, isWritable }) => (isWritable ? [] : key));
  const pendable = versionedColumns(first).filter((column) => !fixed.includes(builtInKey(column)));
  const columns = Object.entries(tableIn(catalog, tableName).columns).map(([name, type]) => {
    const [live, key] = [`${alias}.${quote(name)}`, literal(builtInKey(name))];
    if (name === 'custom' || name === 'custom_nested') {
      const values = `pending_values(${live}, pending.changes, ${name === 'custom_nested'})`;
      return `CASE WHEN pending.id IS NULL THEN ${live} ELSE ${values} END AS ${name}`;
    }
    if (name === 'revised_at') return `CASE WHEN ${IS_REVISED} THEN now() ELSE ${live} END AS ${name}`;
    if (!pendable.includes(name)) return live;
    return `CASE WHEN pending.changes ? ${key} THEN (pending.changes ->> ${key})::${type} ELSE ${live} END AS ${quote(name)}`;
  });
  const isSeen = or(...collections.map((collection) => seesPending(actor, collection)));
  const pending = sql`pending_changes pending ON pending.id = ${first.entity.id} AND ${isSeen}`;
  return [
    [`pending_${tableName}`, sql`SELECT pending.*, ${raw(alias)}.slug FROM ${table} JOIN ${pending}`],
    [`drafted_${tableName}`, sql`SELECT ${raw(columns.join(', '))} FROM ${table} LEFT JOIN ${pending}`],
  ];
}

function draftedLinks(catalog: Catalog): Definition[] {
  return Object.entries(POSTS.links).map(([name, { table, column, target }]) => {
    const key = literal(builtInKey(name));
    const own = ['post_id', column, 'position'];
    // The other columns are copies of the post's.
    const columns = Object.keys(tableIn(catalog, table).columns).map(
      (one) => `${own.includes(one) ? 'link' : 'post'}.${quote(one)}`,
    );
    const query = `
      SELECT ${columns.join(', ')} FROM (
        SELECT ${own.join(', ')} FROM ${table}
        WHERE NOT EXISTS (SELECT FROM pending_posts WHERE id = post_id AND changes ? ${key})
        UNION ALL
        SELECT pending.id, ${target}.id, number::int - 1
        FROM pending_posts pending, jsonb_array_elements_text(changes -> ${key}) WITH ORDINALITY item (id, number)
        JOIN ${target} ON ${target}.id = item.id::uuid
      ) link JOIN drafted_posts post ON post.id = link.post_id`;
    return [`drafted_${table}`, query];
  });
}

/** Adds the former paths that `keep_former_path` will. Until then, each has the id of its target. */
function draftedRedirects(catalog: Catalog, collections: Publishable[]): Definition[] {
  const columns = Object.entries(tableIn(catalog, 'redirects').columns);
  const aliases = new Map(collections.map(({ entity }) => [entity.tableName as keyof typeof ADDRESSES, entity.alias]));
  const moves = [...aliases].map(([table, alias]) => {
    const { path, column } = ADDRESSES[table];
    const values: Record<string, string> = {
      id: 'live.id',
      [column]: 'live.id',
      publication_id: 'live.publication_id',
      path: 'path_of(live)',
      created_at: 'live.updated_at',
      version: '1',
      is_manual: 'FALSE',
    };
    const selected = columns.map(([name, type]) => `(${values[name] ?? 'NULL'})::${type} AS ${quote(name)}`);
    const rows = `pending_${table} pending JOIN ${table} live ON live.id = pending.id
      JOIN drafted_${table} ${alias} ON ${alias}.id = pending.id`;
    return sql`SELECT ${raw(selected.join(', '))} FROM ${raw(rows)}
      WHERE CASE WHEN pending.changes ?| '{@slug,@custom_path,@kind}' AND live.published_at IS NOT NULL
        AND live.status <> 'SCHEDULED' THEN path_of(live) <> ${path} END`;
  });
  const redirects = `
    SELECT ${columns.map(([name]) => quote(name)).join(', ')} FROM redirects
    WHERE (publication_id, path_key(path)) NOT IN (SELECT publication_id, path_key(path) FROM pending_redirects)
    UNION ALL TABLE pending_redirects`;
  return [
    // OFFSET keeps a look-up from working out the path of every row before the join.
    ['pending_redirects', sql`SELECT * FROM (${join(moves, ' UNION ALL ')}) moved OFFSET 0`],
    ['redirects', redirects],
  ];
}

/** A row with pending changes is taken off the counts as it is, and added as it would be. */
function draftedCounts(hasEntries: boolean): string {
  const counted = [
    { table: 'posts', scope: 'publication_id, kind', among: 'id IN (SELECT id FROM pending_posts)' },
    ...Object.values(POSTS.links).map(({ table, column }) => ({
      table,
      scope: `${column}, kind`,
      among: 'post_id = ANY(ARRAY(SELECT id FROM pending_posts))',
    })),
    ...(hasEntries
      ? [
          {
            table: 'entries',
            scope: "entry_scope(publication_id, type, visibility), 'POST'::post_kind",
            among: 'id IN (SELECT id FROM pending_entries)',
          },
        ]
      : []),
  ];
  const steps = counted.flatMap(({ table, scope, among }) => [
    `SELECT ${scope}, -1 FROM ${table} WHERE status = 'PUBLISHED' AND ${among}`,
    `SELECT ${scope}, 1 FROM drafted_${table} WHERE status = 'PUBLISHED' AND ${among}`,
  ]);
  return `WITH steps (scope_id, kind, count) AS MATERIALIZED (${steps.join(' UNION ALL ')})
    SELECT scope_id, kind, count FROM post_counts UNION ALL TABLE steps`;
}

/** Reads use the index of references only for the reverse of a list. */
function draftedReferences(registry: Registry, tables: string[]): Definition[] {
  const paths = publishablesOf(registry).flatMap((collection) =>
    Object.entries(fieldsOf(registry, collection))
      .filter(([, field]) => field.kind === 'list' && referenceIn(field))
      .map(([name, field]) => referencePath(collection, [keyOf(field, name)])),
  );
  if (paths.length === 0) return [];
  const pending = tables.map((table) => `TABLE pending_${table}`).join(' UNION ALL ');
  const lists = sql`
    SELECT id, type || '.' || key AS field, nullif(value, 'null') AS ids
    FROM (${raw(pending)}) pending, jsonb_each(changes) WHERE type || '.' || key = ANY(${paths}::text[]) OFFSET 0`;
  const references = `
    SELECT source_id, field, target_id FROM content_references
    WHERE (source_id, field) NOT IN (SELECT id, field FROM pending_lists)
    UNION ALL SELECT id, field, jsonb_array_elements_text(ids)::uuid FROM pending_lists`;
  return [
    ['pending_lists', lists],
    ['content_references', references],
  ];
}
