import { v7 as uuid } from 'uuid';
import { slugify } from '../../../../../core/slug.js';
import { sql } from '../../../../../platform/postgres/sql.js';
import { MENUS_CAP } from '../../../../content/caps.js';
import { MAX_MENU_DEPTH, MAX_MENU_ITEMS, menuFields, type StoredItem } from '../../../../content/menus/entity.js';
import { canonicalPath } from '../../../../content/paths/path-rules.js';
import { isFull } from '../../../../limits/caps.js';
import { menuUrl } from '../../../../publications/fields.js';
import type { MenuItem, MenuRecord } from '../../records.js';
import { loadBaselines, saveBaselines } from '../baselines.js';
import { Cleaner, storableSlug } from '../clean.js';
import { Conflicts, reportDeleted } from '../conflicts.js';
import type { StoreContext } from '../context.js';
import { digest } from '../keys.js';
import { loadTrashedIds, type TrashedIds } from '../trashed.js';
import { pathKey } from './claims.js';
import type { Subjects } from './subjects.js';

const MAX_LABEL_LENGTH = 100;

interface Menu {
  id: string;
  slug: string;
  name: string;
  language: string | null;
  items: StoredItem[];
}

/** What was last written of a menu. It is kept under the source's slug, so that it outlives a renaming here. */
interface MenuBaseline {
  id: string;
  digest: string;
}

/** People rework menus, so one that was edited or deleted here stays so, whatever the source has changed. */
export async function writeMenus(context: StoreContext, records: MenuRecord[], subjects: Subjects): Promise<void> {
  if (records.length === 0) return;
  const { db, publicationId, restore, report } = context;
  const isForced = restore || context.overwrite;
  const stored = await db.query<Menu>(
    sql`SELECT id, slug, name, language, items FROM menus WHERE publication_id = ${publicationId} FOR NO KEY UPDATE`,
  );
  const baselines = restore ? undefined : await loadBaselines<MenuBaseline>(context, 'menus');
  const byPath = new Map<string, string | undefined>();
  for (const { id, claim } of restore ? [] : subjects) {
    if (claim?.path) byPath.set(pathKey(claim.path), byPath.has(pathKey(claim.path)) ? undefined : id);
  }
  const trashed = restore ? await loadTrashedIds(context) : new Set<string>();
  const seen = new Set<string>();

  for (const record of records) {
    const { origin } = record;
    const menu = prepareMenu(record, new Cleaner(context, origin), (item) =>
      item.link ? subjects.idOf(item.link) : byPath.get(pathKey(canonicalPath(item.url ?? '?'))),
    );
    const key = keyOf(menu);
    const base = baselines?.get(key);
    const old = stored.find(({ id }) => id === base?.id) ?? stored.find((one) => keyOf(one) === key);
    const hasNoRoom = !old && (await isFull(context.change, MENUS_CAP, publicationId));
    if (seen.has(key) || hasNoRoom) {
      const reason = hasNoRoom ? 'The publication has no room for another menu' : 'Another menu has the same slug';
      context.notify({ type: 'skipped', origin, reason, detail: menu.name });
      continue;
    }
    seen.add(key);
    if (base && !old && !isForced) {
      reportDeleted(context, origin, `menu ${menu.slug}`);
      continue;
    }

    const differs =
      !old || (!context.onlyMissing && digestOf({ ...old, items: shownItems(old.items, trashed) }) !== digestOf(menu));
    const isEdited = old && differs && digestOf(old) !== base?.digest;
    const conflicts = new Conflicts();
    if (isEdited && isForced) conflicts.overwritten.push('items');
    else if (isEdited && digestOf(menu) !== base?.digest) conflicts.undecided.push('items');
    conflicts.report(context, origin, 'menu', menu.slug);
    const writes = differs && (isForced || !isEdited);
    report.menus[!writes ? 'unchanged' : old ? 'updated' : 'created']++;
    const id = old?.id ?? menu.id;
    if (writes) {
      await db.query(sql`
        INSERT INTO menus (id, publication_id, slug, name, language, items)
        VALUES (${id}::uuid, ${publicationId}::uuid, ${menu.slug}, ${menu.name}, ${menu.language}, ${JSON.stringify(menu.items)}::jsonb)
        ON CONFLICT (id) DO UPDATE SET name = excluded.name, items = excluded.items, version = menus.version + 1`);
    }
    if (!restore) await saveBaselines(context, 'menus', [{ key, baseline: { id, digest: digestOf(menu) } }]);
  }
}

function keyOf({ slug, language }: Menu): string {
  return `${slug} ${language?.toLowerCase() ?? ''}`;
}

/** As an export has them: the items below one whose target is in the trash move up. */
function shownItems(items: StoredItem[], trashed: TrashedIds): StoredItem[] {
  return items.flatMap((item) => {
    const children = shownItems(item.children ?? [], trashed);
    return trashed.has(item.targetId ?? '') ? children : { ...item, children };
  });
}

function digestOf({ name, items }: Menu): string {
  const plain = (list: StoredItem[]): unknown[] =>
    list.map(({ label, url, targetId, children }) => [label, url, targetId, plain(children ?? [])]);
  return digest([name, plain(items)]);
}

function prepareMenu(record: MenuRecord, clean: Cleaner, targetOf: (item: MenuItem) => string | undefined): Menu {
  const name = clean.line(record.name, "menu's name", menuFields.name.max) ?? 'Menu';
  let count = 0;

  // The items below one that is left out move up, as do those that lie too deep.
  function convert(item: MenuItem, depth: number): StoredItem[] {
    const label = clean.line(item.label, "menu item's label", MAX_LABEL_LENGTH) ?? undefined;
    const targetId = targetOf(item);
    const url = targetId ? undefined : menuUrl.safeParse(item.url).data;
    const below = (next: number): StoredItem[] => (item.children ?? []).flatMap((child) => convert(child, next));
    if (!targetId && (item.link || !label || (item.url && !url))) {
      clean.warn('A menu item without a usable label or target was left out', `${name}: ${label ?? item.url ?? ''}`);
      return below(depth);
    }
    if (count++ === MAX_MENU_ITEMS) clean.warn(`Only the first ${MAX_MENU_ITEMS} items of a menu are kept`, name);
    if (count > MAX_MENU_ITEMS) return [];
    if (depth < MAX_MENU_DEPTH) return [{ label, url, targetId, children: below(depth + 1) }];
    if (item.children?.length) clean.warn(`A menu has ${MAX_MENU_DEPTH} levels, so deeper items moved up`, name);
    return [{ label, url, targetId, children: [] }, ...below(depth)];
  }

  return {
    id: uuid(),
    slug: storableSlug(record.slug) || slugify(name) || 'menu',
    name,
    language: clean.valid(menuFields.language, "menu's language", record.language) as string | null,
    items: record.items.flatMap((item) => convert(item, 1)),
  };
}
