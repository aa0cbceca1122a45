import type { FieldMap } from '../../../core/field.js';
import { mapFields } from '../../../core/field.js';
import { columnOf } from '../../../core/field-storage.js';
import { raw, type Sql, sql } from '../../../platform/postgres/sql.js';
import { assetFields } from '../../assets/fields.js';
import { authorFields } from '../../content/authors/fields.js';
import { postFields } from '../../content/posts/fields.js';
import { tagFields } from '../../content/tags/fields.js';
import { siteFields } from '../../publications/fields.js';
import { KEY_COLUMN } from '../import/store/keys.js';

// Each query gives the lines of one type, as import/jsonl/export-format.ts defines them. An import makes its ids
// in the order of the file, so ordering by id lets a copy be exported in the same order as its original.

function selectFields(fields: FieldMap): Sql {
  return raw(Object.values(mapFields(fields, (field, name) => `${columnOf(field, name)} AS "${name}"`)).join(', '));
}

export function publicationQuery(slug: string): Sql {
  return sql`SELECT id, ${selectFields(siteFields)} FROM publications WHERE slug = ${slug}`;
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
    SELECT 'author' AS type, ${selectFields(authorFields)}
    FROM authors WHERE publication_id = ${publicationId} ORDER BY id`;
}

export function tagsQuery(publicationId: string): Sql {
  return sql`
    SELECT 'tag' AS type, ${selectFields(tagFields)} FROM tags WHERE publication_id = ${publicationId} ORDER BY id`;
}

export function postsQuery(publicationId: string): Sql {
  return sql`
    SELECT 'post' AS type, ${KEY_COLUMN} AS key, ${selectFields(postFields)},
      ARRAY(SELECT slug FROM former_slugs WHERE post_id = posts.id ORDER BY slug) AS "formerSlugs",
      published_at AS "publishedAt", created_at AS "createdAt", updated_at AS "updatedAt",
      ${linkedSlugs('author')} AS authors, ${linkedSlugs('tag')} AS tags, html, markdown
    FROM posts WHERE publication_id = ${publicationId} ORDER BY id`;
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
