import type { MenuLink } from '../records.js';
import { Fields, isMapping } from './fields.js';

/** The top level of a menu as Ghost and Hugo write one, in the order of its weights. */
export function menuIn(list: unknown): MenuLink[] | undefined {
  if (!Array.isArray(list)) return undefined;
  const weight = (entry: Fields): number => Number(entry.text('weight')) || Number.MAX_SAFE_INTEGER;
  return list
    .filter(isMapping)
    .map((entry) => new Fields(entry))
    .filter((entry) => entry.text('parent') === undefined)
    .sort((one, other) => weight(one) - weight(other))
    .map((entry) => ({
      label: entry.text('label', 'name', 'title'),
      // Hugo counts "about/" from the root of the site.
      url: entry.text('url', 'pageref')?.replace(/^(?=[\w-]+(?:\/|$))/, '/'),
    }));
}
