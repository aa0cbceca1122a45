import { z } from 'zod';
import type { Context } from '../../../core/context.js';
import { badInput, type Issue } from '../../../core/errors.js';
import { recordEvent } from '../../../core/events.js';
import { createShape, updateShape } from '../../../core/field-rules.js';
import type { GlobalId } from '../../../core/global-id.js';
import { lockForChange, NEXT_VERSION, type Target, targetRules } from '../../../core/lock.js';
import type { Parsed } from '../../../core/rules.js';
import { slugify } from '../../../core/slug.js';
import { idOf } from '../../../core/validation.js';
import { type Change, write } from '../../../core/write.js';
import type { Prisma } from '../../../generated/prisma/client.js';
import { requireRoom } from '../../limits/caps.js';
import { authorizeNew } from '../../publications/authorize-new.js';
import { MENUS_CAP } from '../caps.js';
import { findMissingPlaces } from '../paths/edit.js';
import { type GivenItem, type MenuRow, menuFields, menuItems, menus, type StoredItem } from './entity.js';

type ChangedMenu = Pick<MenuRow, 'id' | 'publicationId' | 'version'>;

const SLUG_TAKEN = { conflict: { path: ['slug'], message: 'A menu in this language has this slug already' } };

function recordMenuEvent(change: Change, type: `menu.${string}`, menu: ChangedMenu): Promise<void> {
  return recordEvent(change, { type, publicationId: menu.publicationId, subject: menu, audience: 'public' });
}

async function toStoredItems(
  change: Change,
  publicationId: string,
  given: GivenItem[],
): Promise<Prisma.InputJsonArray> {
  const targets: { target: GlobalId; path: Issue['path'] }[] = [];
  const convert = (items: GivenItem[], at: Issue['path']): StoredItem[] =>
    items.map(({ label, url, targetId: target, children }, index) => {
      if (target) targets.push({ target, path: [...at, index, 'targetId'] });
      return { label, url, targetId: target?.id, children: convert(children ?? [], [...at, index, 'children']) };
    });
  const items = convert(given, ['items']);
  const missing = await findMissingPlaces(change, publicationId, targets);
  if (missing.length > 0) throw badInput(missing);
  return items;
}

export const createMenuRules = z.strictObject({
  publicationId: idOf('Publication'),
  ...createShape(menuFields),
  items: menuItems.nullish(),
});

export async function createMenu(context: Context, input: Parsed<typeof createMenuRules>): Promise<ChangedMenu> {
  const { slug, items, ...fields } = input;
  const { publicationId, name } = fields;
  const create = async (change: Change): Promise<ChangedMenu> => {
    await authorizeNew(change, 'menus:write', publicationId);
    await requireRoom(change, MENUS_CAP, publicationId);
    const menu = await change.prisma.menu.create({
      data: {
        ...fields,
        slug: slug ?? (slugify(name) || 'menu'),
        items: await toStoredItems(change, publicationId, items ?? []),
      },
    });
    await recordMenuEvent(change, 'menu.created', menu);
    return menu;
  };
  return write(context, create, SLUG_TAKEN);
}

export const deleteMenuRules = z.strictObject(targetRules(menus));
export const updateMenuRules = deleteMenuRules.extend({ ...updateShape(menuFields), items: menuItems.nullish() });

export async function updateMenu(context: Context, input: Parsed<typeof updateMenuRules>): Promise<ChangedMenu> {
  const { id, expectedVersion, items: given, ...fields } = input;
  const update = async (change: Change): Promise<ChangedMenu> => {
    const { publicationId } = await lockForChange(change, menus, { id, expectedVersion }, 'menus:write');
    const items = given === undefined ? undefined : await toStoredItems(change, publicationId, given ?? []);
    const menu = await change.prisma.menu.update({ where: { id }, data: { ...fields, items, version: NEXT_VERSION } });
    await recordMenuEvent(change, 'menu.updated', menu);
    return menu;
  };
  return write(context, update, SLUG_TAKEN);
}

export async function deleteMenu(context: Context, target: Target): Promise<ChangedMenu> {
  return write(context, async (change) => {
    const menu = await lockForChange(change, menus, target, 'menus:write');
    await change.prisma.menu.deleteMany({ where: { id: menu.id } });
    await recordMenuEvent(change, 'menu.deleted', { ...menu, version: menu.version + 1 });
    return menu;
  });
}
