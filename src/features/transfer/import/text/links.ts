import type { MenuLink } from '../records.js';
import { isMapping, SourceData } from './source-data.js';

/** The slug at the end of a post's address. A pattern such as `/:year/:title` or a bare host has none. */
export function lastSegment(address: string | undefined): string | undefined {
  const path = address?.replace(/^(?:https?:)?\/\/[^/]*/i, '').replace(/[?#].*/s, '');
  if (path === undefined || path.includes(':')) return undefined;
  return path
    .replace(/(?:\/index)?\.html?$/, '')
    .split('/')
    .findLast((segment) => segment !== '');
}

/** The top level of a menu as Ghost and Hugo write one, in the order of its weights. */
export function menuIn(list: unknown): MenuLink[] | undefined {
  if (!Array.isArray(list)) return undefined;
  const weight = (entry: SourceData): number => Number(entry.text('weight')) || Number.MAX_SAFE_INTEGER;
  return list
    .filter(isMapping)
    .map((entry) => new SourceData(entry))
    .filter((entry) => entry.text('parent') === undefined)
    .sort((one, other) => weight(one) - weight(other))
    .map((entry) => ({
      label: entry.text('label', 'name', 'title'),
      // Hugo counts "about/" from the root of the site.
      url: entry.text('url', 'pageref')?.replace(/^(?=[\w-]+(?:\/|$))/, '/'),
    }));
}
