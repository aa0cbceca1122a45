import { canonicalSlug, slugify } from '../../../../core/slug.js';
import { htmlToText } from '../../../content/html/index.js';
import type { ImportRecord, MenuLink, Notice, Origin, PostRecord, TagRecord } from '../records.js';
import { parseEmbeddedJson, SourceData } from '../text/index.js';
import { childrenOf, type Element, metaOf, plainTextOf, textOf } from './elements.js';

/** A link or a submenu of a block theme. WordPress escapes "<" and ">" within its attributes. */
const BLOCK = /<!-- (\/?)wp:navigation-(?:link|submenu) (\{[^<>]*\} )?(\/?)-->/g;

interface Entry extends MenuLink {
  origin: Origin;
  order: number;
  isNested: boolean;
  /** The post or term that it leads to, as `post 12` or `term 3`. */
  target?: string;
}

interface Menu {
  name: string;
  origin: Origin;
  links: MenuLink[];
  notices: Notice[];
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
  readonly #targets = new Map<string, MenuLink>();
  readonly #added = new Set<string>();

  add(item: Element, file: string): void {
    // Each file of a split export may repeat it.
    const id = structuredClone(textOf(item, 'wp:post_id'));
    if (id !== '' && this.#added.has(id)) return;
    this.#added.add(id);
    const origin = { file, line: item.line };
    const isClassic = textOf(item, 'wp:post_type') === 'nav_menu_item';
    const menu = childrenOf(item, 'category').find(({ attributes }) => attributes.domain === 'nav_menu');
    const name = htmlToText(isClassic ? (menu?.text ?? '') : textOf(item, 'title'));
    const entries = this.#menus.get(name) ?? [];
    this.#menus.set(name, entries);
    for (const entry of structuredClone(isClassic ? [classicEntry(item, origin)] : blockEntries(item, origin))) {
      entries.push(entry);
      this.#wanted.add(entry.target);
    }
  }

  meetTerm(id: string, { name, slug }: TagRecord): void {
    this.#targets.set(`term ${id}`, { label: name, url: `/tag${pathOf(slug, name)}` });
  }

  /** A link to anything unpublished is left out, as WordPress leaves it out: its label would give the title away. */
  meetPost({ key, status, title, slug }: PostRecord): void {
    const target = `post ${key}`;
    if (status === 'PUBLISHED' && this.#wanted.has(target))
      this.#targets.set(target, { label: title, url: pathOf(slug, title) });
  }

  /** An export does not say where the theme shows each menu, so their names decide, and then their size. */
  *records(file: string): Iterable<ImportRecord> {
    const menus = [...this.#menus].map(([name, entries]) => this.#resolve(name, entries, file));
    menus.sort((one, other) => other.links.length - one.links.length);
    const footer = menus.find(({ name }) => /footer/i.test(name));
    const others = menus.filter(({ name }) => !/footer|social/i.test(name));
    const main = others.find(({ name }) => /\b(?:main|primary|header|top)\b/i.test(name)) ?? others[0];
    yield { type: 'site', navigation: main?.links, footerNavigation: footer?.links };
    for (const menu of menus) {
      const { name: detail, origin } = menu;
      if (menu === main || menu === footer) yield* menu.notices;
      else yield { type: 'skipped', origin, reason: 'A menu besides the main one and the footer', detail };
    }
  }

  #resolve(name: string, entries: Entry[], file: string): Menu {
    const menu: Menu = { name, origin: entries[0]?.origin ?? { file }, links: [], notices: [] };
    for (const entry of entries.sort((one, other) => one.order - other.order)) {
      const link = entry.target ? this.#targets.get(entry.target) : entry;
      const label = entry.label || link?.label;
      if (link && link.url !== '#' && !entry.isNested) menu.links.push({ label, url: link.url });
      else {
        const reason = entry.isNested
          ? 'A link in a submenu; menus have one level'
          : 'A menu link to nothing published';
        menu.notices.push({ type: 'skipped', origin: entry.origin, reason, detail: label });
      }
    }
    return menu;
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
    isNested: Number(meta.get('_menu_item_menu_item_parent')) > 0,
    label: plainTextOf(item, 'title'),
    url: meta.get('_menu_item_url'),
    target: targetOf(meta.get('_menu_item_type'), meta.get('_menu_item_object_id')),
  };
}

function blockEntries(item: Element, origin: Origin): Entry[] {
  const entries: Entry[] = [];
  let depth = 0;
  for (const [, closes, json, isEmpty] of textOf(item, 'content:encoded').matchAll(BLOCK)) {
    if (closes) {
      depth--;
      continue;
    }
    const block = new SourceData(parseEmbeddedJson(json));
    entries.push({
      origin,
      order: entries.length,
      isNested: depth > 0,
      label: htmlToText(block.text('label') ?? ''),
      url: block.text('url'),
      target: targetOf(block.text('kind'), block.text('id')),
    });
    if (!isEmpty) depth++;
  }
  return entries;
}
