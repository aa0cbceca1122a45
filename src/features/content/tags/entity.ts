import type { Collection } from '../../../core/collection.js';
import type { RowOf } from '../../../core/field.js';
import { columnsOf } from '../../../core/field-storage.js';
import type { List } from '../../../core/paging/list.js';
import { defineEntity } from '../../../core/reading/entity.js';
import { PARENT_ID, type ShortRelation } from '../../../core/reading/relation.js';
import type { TagKind } from '../../../generated/prisma/enums.js';
import { and, enumLiteral, or, raw, type Sql, sql, TRUE } from '../../../platform/postgres/sql.js';
import { ADDRESSES } from '../paths/addresses.js';
import { linkedVisibleTo, TAG_LINKS } from '../posts/links.js';
import { languageOf } from '../translations/group.js';
import { tagFields } from './fields.js';

export interface TagRow extends RowOf<typeof tagFields> {
  id: string;
  publicationId: string;
  version: number;
  position: number;
}

const IS_ABOVE_PUBLIC = raw("(tag.kind = 'CATEGORY' AND has_published_below(tag.id))");

export const tags = defineEntity<TagRow>({
  name: 'Tag',
  table: 'tags',
  alias: 'tag',
  visibleTo: (actor) => or(linkedVisibleTo(TAG_LINKS, actor, 'tags:write'), IS_ABOVE_PUBLIC),
  columns: {
    id: 'id',
    publicationId: 'publication_id',
    version: 'version',
    position: 'sort_order',
    ...columnsOf(tagFields),
    path: ADDRESSES.tags.path,
    language: languageOf('tag'),
  },
});

export const TAGS: Collection<TagRow> = {
  entity: tags,
  subject: { publicationId: raw('tag.publication_id') },
  textOrders: { NAME: 'name' },
};

const IN_PUBLICATION = sql`tag.publication_id = ${PARENT_ID}`;

export function ofKind(kind: TagKind | null | undefined): Sql {
  return kind ? sql`tag.kind = ${enumLiteral(kind)}` : TRUE;
}

export function tagsOfPublication(): List<TagRow> {
  return {
    entity: tags,
    where: IN_PUBLICATION,
    order: { name: 'NAME', key: raw('tag.name_key'), keyType: 'text' },
  };
}

export function tagsOfPost(kind?: TagKind | null): List<TagRow> {
  return {
    entity: tags,
    join: raw('JOIN post_tags link ON link.tag_id = tag.id'),
    where: and(sql`link.post_id = ${PARENT_ID}`, ofKind(kind)),
    order: { name: 'POSITION', key: raw('link.position'), keyType: 'integer', id: raw('link.tag_id') },
    isSeek: true,
  };
}

export function tagWithSlug(slug: string): ShortRelation<TagRow> {
  return { entity: tags, where: and(IN_PUBLICATION, sql`tag.slug = ${slug}`), limit: 1 };
}
