import type { GraphQLResolveInfo } from 'graphql';
import { z } from 'zod';
import { parseInput, slugLookup } from '../../../core/validation.js';
import type { Builder } from '../../../graphql/builder.js';
import { connectionField } from '../../../graphql/connection.js';
import type { RequestContext } from '../../../graphql/context.js';
import { inputFields, outputFields } from '../../../graphql/field.js';
import { batchByParent, loadOne, perField, readAs } from '../../../graphql/loading.js';
import {
  changedField,
  deletedIdField,
  type InputField,
  type InputFields,
  mutation,
  targetFields,
} from '../../../graphql/mutation.js';
import { nodeRef, nodeType, versionField } from '../../../graphql/node.js';
import { SLUG_ARGUMENT } from '../../../graphql/slug-lookup.js';
import { raw, sql } from '../../../platform/postgres/sql.js';
import { assetHolders } from '../../assets/uses.js';
import { publications } from '../../publications/entity.js';
import { type Place, selectPlaces } from '../paths/addresses.js';
import { pathsOf } from '../paths/redirects.js';
import { MAX_LANGUAGES } from '../translations/list.js';
import { createMenu, createMenuRules, deleteMenu, deleteMenuRules, updateMenu, updateMenuRules } from './edit.js';
import {
  allItems,
  MAX_MENU_DEPTH,
  MAX_MENU_ITEMS,
  MENUS_OF_PUBLICATION,
  menuFields,
  menus,
  menuWithSlug,
  type StoredItem,
} from './entity.js';

interface ShownItem {
  label: string;
  url: string | null;
  place: Place | undefined;
  children: ShownItem[];
}

/** What a menu is priced as holding at its top. */
const USUAL_MOST_ITEMS = 20;

const lookupRules = z.object({
  slug: slugLookup,
  languages: z.array(menuFields.language.rule).max(MAX_LANGUAGES).nullish(),
});

/** An item whose target is hidden or gone is left out, since its label would give it away. Those below it move up. */
async function showItems(
  stored: StoredItem[],
  context: RequestContext,
  info: GraphQLResolveInfo,
): Promise<ShownItem[]> {
  const loader = perField(context, info, () =>
    batchByParent(async (ids) => {
      const { routables } = pathsOf(context.platform.registry);
      const found = await readAs(context).db.query<Place>(
        selectPlaces(routables, context.actor, ({ entity }) => sql`${entity.id} = ANY(${ids}::uuid[])`),
      );
      const byId = new Map(found.map((place) => [place.id, place]));
      return ids.map((id) => byId.get(id));
    }),
  );
  const ids = allItems(stored).flatMap(({ targetId }) => targetId ?? []);
  const places = new Map((await Promise.all(ids.map((id) => loader.load(id)))).map((place) => [place?.id, place]));
  const show = (items: StoredItem[]): ShownItem[] =>
    items.flatMap(({ label, url, targetId, children }) => {
      const place = targetId ? places.get(targetId) : undefined;
      const below = show(children ?? []);
      if (targetId && !place) return below;
      return { label: label ?? place?.title ?? '', url: place?.path ?? url ?? null, place, children: below };
    });
  return show(stored);
}

export function addMenuTypes(builder: Builder): void {
  const Item = builder.objectRef<ShownItem>('MenuItem');
  Item.implement({
    access: 'inherited',
    description: 'A link in a `Menu`, or the heading of a submenu.',
    fields: (t) => ({
      label: t.exposeString('label', { description: "Plain text: its own, or else its target's title." }),
      url: t.exposeString('url', {
        nullable: true,
        description: "Its target's path now, or its address. Null for a heading.",
      }),
      node: t.node({
        description: 'The post, tag or entry that it links to, if any.',
        id: ({ place }) => place && { type: place.type as never, id: place.id },
      }),
      children: t.expose('children', {
        type: [Item],
        extensions: { isStored: true },
        description: 'Its submenu, in order.',
      }),
    }),
  });

  assetHolders(builder).push({ entity: menus, subject: { publicationId: raw('menu.publication_id') } });
  nodeType(builder, menus, {
    description: 'A named, nested list of links. Anyone may see it.',
    fields: (t) => ({
      ...outputFields(t, menuFields),
      version: versionField(t),
      items: t.field({
        type: [Item],
        extensions: { assumedSize: USUAL_MOST_ITEMS, needsOnlyId: true },
        description: 'Its top level, in order. A link to what the caller may not see is left out.',
        resolve: ({ items }, _args, context, info) => showItems(items, context, info),
      }),
    }),
  });

  builder.objectFields(nodeRef(builder, publications), (t) => ({
    menu: t.field({
      type: nodeRef(builder, menus),
      nullable: true,
      description: 'The menu with this slug, or null.',
      extensions: { needsOnlyId: true },
      args: {
        slug: t.arg.string(SLUG_ARGUMENT),
        languages: t.arg.stringList({
          description: `At most ${MAX_LANGUAGES}, in order of preference. Failing those, the menu without a language.`,
        }),
      },
      resolve({ id }, args, context, info) {
        const { slug, languages } = parseInput(lookupRules, args);
        return loadOne(context, info, menuWithSlug(slug, languages ?? []), id);
      },
    }),
    menus: connectionField(t, { of: menus, description: 'Its menus, by slug.', list: () => MENUS_OF_PUBLICATION }),
  }));
}

export function addMenuMutations(builder: Builder): void {
  const ItemInput = builder.inputRef<object>('MenuItemInput');
  ItemInput.implement({
    description: 'A link to `targetId` or to `url`. With neither, it is the heading of a submenu.',
    fields: ((t: InputFields) => ({
      label: t.string({
        description: "One line of at most 100 characters. By default its target's title, or an entry's slug.",
      }),
      targetId: t.id({ description: 'A post, tag or entry, which it follows wherever that moves.' }),
      url: t.string({ description: 'An http, https or mailto URL, or a path that starts with `/`.' }),
      children: t.field({ type: [ItemInput], description: 'Its submenu.' }),
    })) as never,
  });
  const items = (t: InputFields): InputField<never> =>
    t.field({
      type: [ItemInput],
      description: `The whole menu, in order: at most ${MAX_MENU_ITEMS} items on ${MAX_MENU_DEPTH} levels.`,
    }) as never;

  mutation(builder, 'menuCreate', {
    description: 'Creates a menu. To translate one, create another with its slug and a language.',
    access: 'menus:write',
    input: (t) => ({
      publicationId: t.id({ required: true, description: 'Where to create it.' }),
      ...inputFields(t, menuFields, 'create'),
      items: items(t),
    }),
    rules: createMenuRules,
    run: createMenu,
    payload: (t) => ({ menu: changedField(t, menus) }),
  });

  mutation(builder, 'menuUpdate', {
    description: 'Changes a menu. A field left out keeps its value, and null clears it.',
    access: 'menus:write',
    input: (t) => ({ ...targetFields(t, menus), ...inputFields(t, menuFields, 'update'), items: items(t) }),
    rules: updateMenuRules,
    run: updateMenu,
    payload: (t) => ({ menu: changedField(t, menus) }),
  });

  mutation(builder, 'menuDelete', {
    description: 'Deletes a menu, for good.',
    access: 'menus:write',
    input: (t) => targetFields(t, menus),
    rules: deleteMenuRules,
    run: deleteMenu,
    payload: (t) => ({ deletedId: deletedIdField(t, menus) }),
  });
}
