import { canonicalSlug, slugify } from '../../../../core/slug.js';
import { htmlToText } from '../../../content/html/index.js';
import { allItems } from '../../../content/menus/entity.js';
import type { ImportRecord, Link, MenuItem, MenuLink, Notice, Origin, PostRecord, TagRecord } from '../records.js';
import { type Nested, nest, parseEmbeddedJson, pathIn, SourceData } from '../text/index.js';
import { childrenOf, type Element, metaOf, plainTextOf, textOf } from './elements.js';

/** A link or a submenu of a block theme. WordPress escapes "<" and ">" within its attributes. */
const BLOCK = /<!-- (\/?)wp:navigation-(?:link|submenu) (\{[^<>]*\} )?(\/?)-->/g;

interface Entry extends MenuLink {
  origin: Origin;
  order: number;
  id: string;
  parent?: string;
  /** The post or term that it leads to, as `post 12` or `term 3`. */
  target?: string;
}

interface Target extends MenuLink {
  link: Link;
  isHidden?: boolean;
}

interface Menu {
  name: string;
  origin: Origin;
  items: MenuItem[];
  /** Its top level, for `navigation`, which knows only addresses. */
  links: MenuLink[];
}

export function isMenu(item: Element): boolean {
  return (
    /^(?:nav_menu_item|wp_navigation)$/.test(textOf(item, 'wp:post_type')) && textOf(item, 'wp:status') === 'publish'
  );
}

/** The menus of an export, which refer to posts and terms by id. Entries are added before any post is met. */
export class Menus {
  readonly #menus = new Map<string, Entry[]>();
  readonly #wanted = new Set<string | undefined>();
  readonly #targets = new Map<string, Target>();
  readonly #added = new Set<string>();

  add(item: Element, file: string): void {
    const origin = { file, line: item.line };
    const isClassic = textOf(item, 'wp:post_type') === 'nav_menu_item';
    const menu = childrenOf(item, 'category').find(({ attributes }) => attributes.domain === 'nav_menu');
    const name = htmlToText(isClassic ? (menu?.text ?? '') : textOf(item, 'title'));
    // Each file of a split export may repeat it. Two menus may share ids, if the file was put together by hand.
    const id = textOf(item, 'wp:post_id');
    if (id !== '' && this.#added.has(`${id} ${name}`)) return;
    this.#added.add(structuredClone(`${id} ${name}`));
    const entries = this.#menus.get(name) ?? [];
    this.#menus.set(name, entries);
    for (const entry of structuredClone(isClassic ? [classicEntry(item, origin)] : blockEntries(item, origin))) {
      entries.push(entry);
      this.#wanted.add(entry.target);
    }
  }

  meetTerm(id: string, { name, slug, path }: TagRecord): void {
    const link = { type: 'Tag', key: slug || slugify(name) };
    this.#targets.set(`term ${id}`, { label: name, url: path ?? `/tag${pathOf(slug, name)}`, link });
  }

  meetPost({ key, status, title, slug, path }: PostRecord, type: string): void {
    const target = {
      label: title,
      url: path ?? pathOf(slug, title),
      link: { type, key },
      isHidden: status !== 'PUBLISHED',
    };
    if (this.#wanted.has(`post ${key}`)) this.#targets.set(`post ${key}`, structuredClone(target));
  }

  /** An export does not say where the theme shows each menu, so their names decide, and then their size. */
  *records(siteUrl = ''): Iterable<ImportRecord> {
    const notices: Notice[] = [];
    const menus = [...this.#menus].flatMap(([name, entries]) => this.#resolve(name, entries, siteUrl, notices));
    menus.sort((one, other) => other.links.length - one.links.length);
    const footer = menus.find(({ name }) => /footer/i.test(name));
    const others = menus.filter(({ name }) => !/footer|social/i.test(name));
    const named =
      others.find(({ name }) => slugify(name) === 'main') ??
      others.find(({ name }) => /\b(?:main|primary|header|top)\b/i.test(name));
    // `navigation` has one level. If a nested menu has as many items in all as the longest, it is the better `main`.
    const size = (menu?: Menu): number => allItems(menu?.items ?? []).length;
    const main = named ?? others.findLast((menu) => size(menu) === size(others[0]));
    yield { type: 'site', navigation: (named ?? others[0])?.links, footerNavigation: footer?.links };
    for (const menu of menus) {
      const { name, origin, items } = menu;
      yield {
        type: 'menu',
        origin,
        name,
        items,
        slug: menu === main ? 'main' : menu === footer ? 'footer' : undefined,
      };
    }
    yield* notices;
  }

  #resolve(name: string, entries: Entry[], siteUrl: string, notices: Notice[]): Menu[] {
    const urlOf = ({ url }: Entry): string | undefined =>
      (url === '#' ? undefined : (!url?.includes('#') && pathIn(url, siteUrl)) || url) || undefined;
    const convert = (entry: Nested<Entry>): MenuItem[] => {
      const { origin, label, target } = entry;
      const children = entry.children.flatMap(convert);
      if (!target) return [{ label, url: urlOf(entry), children }];
      const found = this.#targets.get(target);
      // An entry has no title to fall back on.
      if (found)
        return [
          {
            label: label || (/^(?:Post|Tag)$/.test(found.link.type) ? undefined : found.label),
            link: found.link,
            children,
          },
        ];
      notices.push({ type: 'skipped', origin, reason: 'A menu link to something that is not imported', detail: label });
      return children;
    };
    const top = nest(entries.sort((one, other) => one.order - other.order));
    // A link to anything unpublished is left out, as WordPress leaves it out: its label would give the title away.
    const links = top.flatMap((entry) => {
      const found = entry.target ? this.#targets.get(entry.target) : { url: urlOf(entry), label: '', isHidden: false };
      return found?.url && !found.isHidden ? { label: entry.label || found.label, url: found.url } : [];
    });
    return entries[0] ? [{ name, origin: entries[0].origin, items: top.flatMap(convert), links }] : [];
  }
}

function pathOf(slug: string | undefined, name: string): string {
  return `/${encodeURIComponent(canonicalSlug(slug || slugify(name)))}`;
}

function targetOf(kind: string | undefined, id: string | undefined): string | undefined {
  if (kind === 'taxonomy' && id) return `term ${id}`;
  return /^post.type$/.test(kind ?? '') && id ? `post ${id}` : undefined;
}

function classicEntry(item: Element, origin: Origin): Entry {
  const meta = metaOf(item);
  return {
    origin,
    order: Number(textOf(item, 'wp:menu_order')) || 0,
    id: textOf(item, 'wp:post_id'),
    parent: meta.get('_menu_item_menu_item_parent') || undefined,
    label: plainTextOf(item, 'title'),
    url: meta.get('_menu_item_url'),
    target: targetOf(meta.get('_menu_item_type'), meta.get('_menu_item_object_id')),
  };
}

function blockEntries(item: Element, origin: Origin): Entry[] {
  const entries: Entry[] = [];
  const open: string[] = [];
  for (const [, closes, json, isEmpty] of textOf(item, 'content:encoded').matchAll(BLOCK)) {
    if (closes) {
      open.pop();
      continue;
    }
    const block = new SourceData(parseEmbeddedJson(json));
    const id = `${item.line} ${entries.length}`;
    entries.push({
      origin,
      order: entries.length,
      id,
      parent: open.at(-1),
      label: htmlToText(block.text('label') ?? ''),
      url: block.text('url'),
      target: targetOf(block.text('kind'), block.text('id')),
    });
    if (!isEmpty) open.push(id);
  }
  return entries;
}
