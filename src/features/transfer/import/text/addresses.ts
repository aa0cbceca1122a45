import type { Placement } from '../records.js';

const HOST = /^(?:https?:)?\/\/(?:www\.)?([^/?#]*)/i;

/** The path of an address with its query. Undefined for one that names another host than the site's, if that is given. */
export function pathIn(address: string | undefined, site?: string): string | undefined {
  const [host, own] = [address, site].map((one) => HOST.exec(one ?? '')?.[1]?.toLowerCase());
  if (!address || (host !== undefined && site !== undefined && host !== own)) return undefined;
  if (host === undefined && !address.startsWith('/')) return undefined;
  return address.replace(HOST, '').replace(/#.*/s, '').replace(/^\/*/, '/');
}

/** What an item's own address says of its place. One such as `/?p=12` can be no path, and so redirects. */
export function placeAt(address: string | undefined, site?: string): Placement {
  const path = pathIn(address, site)?.replace(/\?(?:utm_|source=).*/s, '');
  if (path === undefined) return {};
  return path.includes('?') ? { formerPaths: [path] } : { path };
}

/** Joins parts into a path with no empty part. */
export function joinPath(...parts: (string | undefined)[]): string {
  return `/${parts.filter(Boolean).join('/')}`.replace(/\/{2,}/g, '/');
}

/** Fills in a pattern such as `/:year/:slug/`. Undefined if it has a placeholder with no value. */
export function fillPermalink(pattern: string, values: Record<string, string | undefined>): string | undefined {
  const names = Object.keys(values).sort((one, other) => other.length - one.length);
  let isWhole = true;
  const path = pattern.replace(new RegExp(`:(?:(${names.join('|')})(?![a-z[])|[a-z\\d])`, 'g'), (_, name = '') => {
    isWhole &&= values[name] !== undefined;
    return values[name] ?? '';
  });
  return isWhole ? path : undefined;
}

/** The placeholders for a day such as `2024-01-31`. */
export function dayParts(isoDay: string | undefined): Record<'year' | 'month' | 'day', string | undefined> {
  const [year, month, day] = isoDay?.split('-') ?? [];
  return { year, month, day };
}
