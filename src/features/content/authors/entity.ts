import type { Collection } from '../../../core/collection.js';
import type { RowOf } from '../../../core/field.js';
import { columnsOf } from '../../../core/field-storage.js';
import type { List } from '../../../core/paging/list.js';
import { defineEntity } from '../../../core/reading/entity.js';
import { PARENT_ID, type ShortRelation } from '../../../core/reading/relation.js';
import { and, raw, sql } from '../../../platform/postgres/sql.js';
import { AUTHOR_LINKS, linkedVisibleTo } from '../posts/links.js';
import { authorFields } from './fields.js';

export interface AuthorRow extends RowOf<typeof authorFields> {
  id: string;
  publicationId: string;
  version: number;

  /** Its account and publication, in one column so that they are read only for the field `user`. */
  user: { publicationId: string; ownerId: string | null };
}

export const authors = defineEntity<AuthorRow>({
  name: 'Author',
  table: 'authors',
  alias: 'author',
  visibleTo: (actor) => linkedVisibleTo(AUTHOR_LINKS, actor, 'authors:write'),
  columns: {
    id: 'id',
    publicationId: 'publication_id',
    version: 'version',
    ...columnsOf(authorFields),
    user: raw("json_build_object('publicationId', author.publication_id, 'ownerId', author.user_id)"),
  },
});

export const AUTHORS: Collection<AuthorRow> = {
  entity: authors,
  subject: { publicationId: raw('author.publication_id') },
  textOrders: { NAME: 'name' },
};

export const AUTHORS_OF_PUBLICATION: List<AuthorRow> = {
  entity: authors,
  where: sql`author.publication_id = ${PARENT_ID}`,
  order: { name: 'NAME', key: raw('author.name_key'), keyType: 'text' },
};

export function authorsOfPost(limit: number): ShortRelation<AuthorRow> {
  return {
    entity: authors,
    join: raw('JOIN post_authors link ON link.author_id = author.id'),
    where: sql`link.post_id = ${PARENT_ID}`,
    orderBy: raw('link.position'),
    limit,
  };
}

export function authorWithSlug(slug: string): ShortRelation<AuthorRow> {
  return { entity: authors, where: and(AUTHORS_OF_PUBLICATION.where, sql`author.slug = ${slug}`), limit: 1 };
}
