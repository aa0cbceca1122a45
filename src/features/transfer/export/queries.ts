import { storedOf } from '../../../core/custom/columns.js';
import type { FieldMap } from '../../../core/field.js';
import { mapFields } from '../../../core/field.js';
import { columnOf } from '../../../core/field-storage.js';
import { or, raw, type Sql, sql } from '../../../platform/postgres/sql.js';
import { assetFields } from '../../assets/fields.js';
import { authorFields } from '../../content/authors/fields.js';
import { postFields } from '../../content/posts/fields.js';
import { tagFields } from '../../content/tags/fields.js';
import { siteFields } from '../../publications/fields.js';
import { KEY_COLUMN } from '../import/store/keys.js';
import { selectFormerPaths } from './structure.js';

// Each query gives the lines of one type, as import/jsonl/export-format.ts defines them. An import makes its ids
// in the order of the file, so ordering by id lets a copy be exported in the same order as its original.

function selectFields(fields: FieldMap): Sql {
  return raw(Object.values(mapFields(fields, (field, name) => `${columnOf(field, name)} AS "${name}"`)).join(', '));
}

/** The `Type/slug` of `target_id`, or null if it is gone. */
export const TARGET_NAME = sql`coalesce(
  (SELECT target.type || '/' || target.slug FROM entries target WHERE target.id = target_id),
  (SELECT 'Post/' || target.slug FROM posts target WHERE target.id = target_id),
  (SELECT 'Tag/' || target.slug FROM tags target WHERE target.id = target_id),
  (SELECT 'Author/' || target.slug FROM authors target WHERE target.id = target_id),
  (SELECT 'Asset/' || target.id FROM assets target WHERE target.id = target_id),
  (SELECT 'Publication/' FROM publications target WHERE target.id = target_id))`;

/** The values of the project's fields, and the name of each thing that they refer to. */
function selectValues(table: string): Sql {
  return sql`${storedOf(table)} AS custom, CASE WHEN ${storedOf(table)} <> '{}' THEN (
    SELECT json_object_agg(target_id, ${TARGET_NAME})
    FROM content_references WHERE source_id = ${raw(table)}.id) END AS targets`;
}

/** A group is named by its source's slug or, if that is gone, by the id that it had. Null for a row in none. */
function selectGroup(table: string): Sql {
  return raw(`CASE WHEN translation_of IS NOT NULL THEN coalesce(
      (SELECT json_build_object('translationKey', slug, 'isOutdated', (revised_at > coalesce(${table}.revised_at, '-infinity')) IS TRUE)
        FROM ${table} source WHERE id = ${table}.translation_of AND translation_of IS NULL),
      json_build_object('translationKey', translation_of))
    WHEN EXISTS (SELECT FROM ${table} other WHERE translation_of = ${table}.id) THEN json_build_object('translationKey', slug)
    END AS "group"`);
}

/** Whether the publication has any entry, pending change, value of the project's fields, menu, or redirect that was added by hand. */
export function needsVersionTwoQuery(id: string): Sql {
  const holders = ['posts', 'tags', 'authors'].map(
    (table) =>
      sql`EXISTS (SELECT FROM ${raw(table)} WHERE publication_id = ${id} AND coalesce(custom, custom_nested) IS NOT NULL)`,
  );
  return sql`
    SELECT FROM publications WHERE id = ${id} AND (coalesce(custom, custom_nested) IS NOT NULL
      OR EXISTS (SELECT FROM menus WHERE publication_id = ${id})
      OR EXISTS (SELECT FROM redirects WHERE publication_id = ${id} AND is_manual)
      OR EXISTS (SELECT FROM pending_changes JOIN posts USING (id, publication_id) WHERE publication_id = ${id})
      OR EXISTS (SELECT FROM entries WHERE publication_id = ${id}) OR ${or(...holders)})`;
}

export function publicationQuery(slug: string): Sql {
  return sql`SELECT id, ${selectFields(siteFields)}, path_patterns AS "pathPatterns", ${selectValues('publications')} FROM publications WHERE slug = ${slug}`;
}

/** By time, since their ids are random. */
export function assetsQuery(publicationId: string): Sql {
  return sql`
    SELECT 'asset' AS type, id, name, size, digest AS sha256, ${selectFields(assetFields)},
      focus_x AS "focusX", focus_y AS "focusY", created_at AS "createdAt"
    FROM assets WHERE publication_id = ${publicationId} ORDER BY created_at, id`;
}

export function authorsQuery(publicationId: string): Sql {
  return sql`
    SELECT 'author' AS type, ${selectFields(authorFields)}, ${selectValues('authors')}
    FROM authors WHERE publication_id = ${publicationId} ORDER BY id`;
}

export function tagsQuery(publicationId: string): Sql {
  return sql`
    SELECT 'tag' AS type, ${selectFields(tagFields)}, ${selectFormerPaths('tags')},
      (SELECT slug FROM tags above WHERE above.id = tags.parent_id) AS parent, sort_order AS position, ${selectValues('tags')},
      ${selectGroup('tags')}
    FROM tags WHERE publication_id = ${publicationId} ORDER BY id`;
}

export function postsQuery(publicationId: string): Sql {
  return sql`
    SELECT 'post' AS type, ${KEY_COLUMN} AS key, ${selectFields(postFields)},
      ARRAY(SELECT slug FROM former_slugs WHERE post_id = posts.id ORDER BY slug) AS "formerSlugs",
      ${selectFormerPaths('posts')}, sort_order AS position,
      (SELECT ${KEY_COLUMN} FROM posts above WHERE above.id = posts.parent_id) AS parent,
      published_at AS "publishedAt", created_at AS "createdAt", updated_at AS "updatedAt",
      ${linkedSlugs('author')} AS authors, ${linkedSlugs('tag')} AS tags, html, markdown, ${selectValues('posts')},
      ${selectGroup('posts')}
    FROM posts WHERE publication_id = ${publicationId} ORDER BY id`;
}

export function entriesQuery(publicationId: string): Sql {
  return sql`
    SELECT 'entry' AS type, type AS "entryType", ${KEY_COLUMN} AS key, slug, status, visibility, language,
      custom_path AS path, ${selectFormerPaths('entries')},
      published_at AS "publishedAt", created_at AS "createdAt", updated_at AS "updatedAt", ${selectValues('entries')},
      ${selectGroup('entries')}
    FROM entries WHERE publication_id = ${publicationId} ORDER BY entries.type COLLATE "C", id`;
}

function linkedSlugs(label: 'author' | 'tag'): Sql {
  return raw(`ARRAY(
    SELECT label.slug FROM post_${label}s link JOIN ${label}s label ON label.id = link.${label}_id
    WHERE link.post_id = posts.id ORDER BY link.position, label.id)`);
}

/** In the order of `postsQuery`, so that the two can be merged as they stream. */
export function commentsQuery(publicationId: string): Sql {
  return sql`
    SELECT 'comment' AS type, (SELECT ${KEY_COLUMN} FROM posts WHERE id = comment.post_id) AS "postKey",
      ${KEY_COLUMN} AS key, (SELECT ${KEY_COLUMN} FROM comments WHERE id = comment.parent_id) AS "parentKey",
      status, author_name AS "authorName", author_email AS "authorEmail", author_url AS "authorUrl",
      created_at AS "createdAt", html
    FROM comments comment WHERE publication_id = ${publicationId} ORDER BY post_id, id`;
}
