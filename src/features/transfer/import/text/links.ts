import type { MenuItem, MenuLink } from '../records.js';
import { isMapping, SourceData } from './source-data.js';

const MAX_NESTING = 50;

export type Nested<Entry> = Entry & { children: Nested<Entry>[] };

/** The slug at the end of a post's address. A pattern such as `/:year/:title` or a bare host has none. */
export function lastSegment(address: string | undefined): string | undefined {
  const path = address?.replace(/^(?:https?:)?\/\/[^/]*/i, '').replace(/[?#].*/s, '');
  if (path === undefined || path.includes(':')) return undefined;
  return path
    .replace(/(?:\/index)?\.html?$/, '')
    .split('/')
    .findLast((segment) => segment !== '');
}

/** A menu as Ghost and Hugo write one, in the order of its weights. In Hugo's, an entry may name its `parent`. */
export function menuItemsIn(list: unknown): MenuItem[] {
  const weight = (entry: SourceData): number => Number(entry.text('weight')) || Number.MAX_SAFE_INTEGER;
  const entries = (Array.isArray(list) ? list : []).filter(isMapping).map((entry) => new SourceData(entry));
  return nest(
    entries
      .sort((one, other) => weight(one) - weight(other))
      .map((entry) => ({
        id: entry.text('identifier', 'name'),
        parent: entry.text('parent'),
        label: entry.text('label', 'name', 'title'),
        // Hugo counts "about/" from the root of the site.
        url: entry.text('url', 'pageref')?.replace(/^(?=[\w-]+(?:\/|$))/, '/'),
      })),
  );
}

/** Its top level, as a publication's `navigation` holds it. */
export function menuIn(list: unknown): MenuLink[] | undefined {
  return Array.isArray(list) ? menuItemsIn(list).map(({ label, url }) => ({ label, url })) : undefined;
}

/** Puts each entry below the one that it names. One that would lie in a circle or very deep stays at the top. */
export function nest<Entry extends { id?: string; parent?: string }>(entries: Entry[]): Nested<Entry>[] {
  const nodes = entries.map((entry): Nested<Entry> => ({ ...entry, children: [] }));
  const byId = new Map(nodes.toReversed().map((node) => [node.id, node]));
  const above = (node: Nested<Entry>): Nested<Entry> | undefined =>
    node.parent === undefined ? undefined : byId.get(node.parent);
  const top: Nested<Entry>[] = [];
  for (const node of nodes) {
    let root = above(node);
    for (let depth = 0; root && depth < MAX_NESTING; depth++) root = above(root);
    ((!root && above(node)?.children) || top).push(node);
  }
  return top;
}
