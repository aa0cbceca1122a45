import { z } from 'zod';
import type { RowOf } from '../../../core/field.js';
import { column, field } from '../../../core/field-kinds.js';
import { columnsOf } from '../../../core/field-storage.js';
import type { GlobalId } from '../../../core/global-id.js';
import type { List } from '../../../core/paging/list.js';
import { defineEntity } from '../../../core/reading/entity.js';
import { PARENT_ID, type ShortRelation } from '../../../core/reading/relation.js';
import { line, nodeId } from '../../../core/validation.js';
import { raw, sql, TRUE } from '../../../platform/postgres/sql.js';
import { menuUrl, siteFields } from '../../publications/fields.js';

export const MAX_MENU_ITEMS = 200;
/** A variable may have ten levels, and each of a menu's takes two. */
export const MAX_MENU_DEPTH = 4;

export const menuFields = {
  slug: column.slug({
    from: 'name',
    description: 'What a frontend asks for, such as `main`. Its translations share it.',
  }),
  name: field.text({ max: 200, required: true, description: 'Plain text.' }),
  language: { ...siteFields.language, description: 'A BCP 47 tag. Null for the menu that serves any language.' },
};

/** An item as it is stored. It links to an object by its database id, to an address, or to nothing. */
export type StoredItem = {
  label?: string | null;
  url?: string | null;
  targetId?: string | null;
  children?: StoredItem[] | null;
};

export interface GivenItem extends Omit<StoredItem, 'targetId' | 'children'> {
  targetId?: GlobalId | null;
  children?: GivenItem[] | null;
}

export function allItems<Item extends { children?: Item[] | null }>(items: Item[]): Item[] {
  return items.flatMap((item) => [item, ...allItems(item.children ?? [])]);
}

function itemsAt(depth: number): z.ZodType<GivenItem[]> {
  if (depth > MAX_MENU_DEPTH) return z.array(z.never()).max(0, `A menu has at most ${MAX_MENU_DEPTH} levels`);
  const item = z
    .strictObject({
      label: line(100).nullish(),
      url: menuUrl.nullish(),
      targetId: nodeId.nullish(),
      children: itemsAt(depth + 1).nullish(),
    })
    .refine(({ url, targetId }) => !(url && targetId), { path: ['url'], error: 'Cannot be combined with targetId' })
    .refine(({ label, targetId }) => label || targetId, {
      path: ['label'],
      error: 'Must be given, unless targetId is',
    });
  return z.array(item);
}

export const menuItems = itemsAt(1).refine(
  (items) => allItems(items).length <= MAX_MENU_ITEMS,
  `Must hold at most ${MAX_MENU_ITEMS} items on all levels together`,
);

export interface MenuRow extends RowOf<typeof menuFields> {
  id: string;
  publicationId: string;
  version: number;
  items: StoredItem[];
}

export const menus = defineEntity<MenuRow>({
  name: 'Menu',
  table: 'menus',
  alias: 'menu',
  visibleTo: () => TRUE,
  columns: { id: 'id', publicationId: 'publication_id', version: 'version', items: 'items', ...columnsOf(menuFields) },
});

export const MENUS_OF_PUBLICATION: List<MenuRow> = {
  entity: menus,
  where: sql`menu.publication_id = ${PARENT_ID}`,
  order: { name: 'SLUG', key: raw('menu.slug'), keyType: 'text' },
};

/** In the first of these languages that it has, else the one without a language, else any. */
export function menuWithSlug(slug: string, languages: string[]): ShortRelation<MenuRow> {
  const wanted = languages.flatMap((tag) => [tag, tag.replace(/-.*/, '')]).map((tag) => tag.toLowerCase());
  return {
    entity: menus,
    where: sql`menu.publication_id = ${PARENT_ID} AND menu.slug = ${slug}`,
    orderBy: sql`array_position(${wanted}::text[], lower(menu.language)), menu.language NULLS FIRST`,
    limit: 1,
  };
}
