import { raw, type Sql, sql } from '../../../platform/postgres/sql.js';
import type { StoredItem } from '../../content/menus/entity.js';
import type { Link, MenuItem } from '../import/records.js';
import { KEY_COLUMN } from '../import/store/keys.js';
import { TABLES, type Table } from '../import/store/places/subjects.js';

/** The path that it has now can be among them, once it has moved back, and is left out. */
export function selectFormerPaths(table: Table): Sql {
  return raw(`ARRAY(
    SELECT path FROM redirects
    WHERE ${TABLES[table]} = ${table}.id AND NOT is_manual AND path_key(path) <> path_key(path_of(${table}))
    ORDER BY path COLLATE "C") AS "formerPaths"`);
}

function linkTo(id: string): Sql {
  return sql`coalesce(
    (SELECT json_build_object('type', 'Post', 'key', ${KEY_COLUMN}) FROM posts WHERE posts.id = ${raw(id)}),
    (SELECT json_build_object('type', type, 'key', ${KEY_COLUMN}) FROM entries WHERE entries.id = ${raw(id)}),
    (SELECT json_build_object('type', 'Tag', 'key', slug) FROM tags WHERE tags.id = ${raw(id)}))`;
}

export function redirectsQuery(publicationId: string): Sql {
  return sql`
    SELECT 'redirect' AS type, path AS "from", url, ${linkTo('coalesce(post_id, entry_id, tag_id)')} AS link
    FROM redirects WHERE publication_id = ${publicationId} AND is_manual ORDER BY path COLLATE "C"`;
}

export function menusQuery(publicationId: string): Sql {
  return sql`
    SELECT 'menu' AS type, slug, name, language, items, (
      SELECT json_object_agg(target, ${linkTo('target')})
      FROM jsonb_path_query(items, 'lax $.**.targetId ? (@ != null)') found, LATERAL (SELECT (found #>> '{}')::uuid) one (target)
    ) AS links
    FROM menus WHERE publication_id = ${publicationId} ORDER BY slug COLLATE "C", language COLLATE "C"`;
}

/** An item whose target is gone is left out as the API leaves it out, and those below it move up. */
export function menuLine({ items, links, ...menu }: Record<string, unknown>): object {
  const convert = (stored: StoredItem[]): MenuItem[] =>
    stored.flatMap(({ label, url, targetId, children }) => {
      const link = targetId ? (links as Record<string, Link | null>)[targetId] : undefined;
      const below = convert(children ?? []);
      return link === null ? below : { label: label ?? undefined, url: url ?? undefined, link, children: below };
    });
  return { ...menu, items: convert(items as StoredItem[]) };
}
