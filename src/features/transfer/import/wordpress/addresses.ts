import type { TagKind } from '../../../../generated/prisma/enums.js';
import { escapeHtml } from '../../../content/html/index.js';
import { MAX_TREE_DEPTH } from '../../../content/structure/tree.js';
import type { Placement, SiteRecord, TagRecord } from '../records.js';
import { joinPath, pathIn, placeAt } from '../text/index.js';
import { type Element, textOf } from './elements.js';

const BASES: Record<TagKind, string> = { CATEGORY: 'category', TAG: 'tag' };
const LINK_BY_ID = /(<a\s[^<>]{0,1000}?\bhref=["'])([^"'<>?]{1,500})\?(?:p|page_id)=(\d+)(?=["'#])/gi;

/** WordPress sends `/?p=12` on to the post's address, whatever its permalinks are. */
export function resolveLinksById(html: string, { url = '' }: SiteRecord, links: Map<string, string>): string {
  const plain = (address: string): string => address.replace(/^(?:https?:)?\/\/(?:www\.)?|\/(?:index\.php)?$/gi, '');
  const homes = [plain(url), plain(pathIn(url) ?? '')];
  return html.replace(LINK_BY_ID, (all, start: string, home: string, id: string) => {
    const link = homes.includes(plain(home)) ? links.get(id) : undefined;
    return link ? start + escapeHtml(link).replaceAll("'", '%27') : all;
  });
}

/** An item's address, those of its old slugs, and a page's place in its tree. */
export function placeOfItem(item: Element, oldSlugs: string[]): Placement {
  const name = textOf(item, 'wp:post_name');
  const address = placeAt(textOf(item, 'link'));
  const parts = address.path?.split('/') ?? [];
  const at = parts.findLastIndex((part) => part.replace(/\.html?$/, '').toLowerCase() === name.toLowerCase());
  const withSlug = (slug: string): string =>
    at === -1 ? joinPath(slug) : parts.with(at, slug + parts[at]?.slice(name.length)).join('/');
  const formerPaths = [...(address.formerPaths ?? []), ...oldSlugs.filter(Boolean).map(withSlug)];
  const [parent, position] = ['wp:post_parent', 'wp:menu_order'].map((key) =>
    textOf(item, 'wp:post_type') === 'page' ? Number(textOf(item, key)) || undefined : undefined,
  );
  return {
    path: address.path,
    formerPaths: formerPaths.length > 0 ? formerPaths : undefined,
    parent: parent?.toString(),
    position,
  };
}

/** An export has no address for a term, so these are the ones that WordPress gives unless it is told otherwise. */
export function termPatterns({ url }: SiteRecord): SiteRecord['pathPatterns'] {
  return Object.fromEntries(
    Object.entries(BASES).map(([kind, base]) => [kind, joinPath(pathIn(url), base, '{slug}/')]),
  );
}

/** Gives each term its address, which for a category holds the slugs of those above it. */
export function placeTerms(terms: Map<TagRecord, string>, { url }: SiteRecord, hasPlainLinks: boolean): TagRecord[] {
  const root = pathIn(url);
  const parents = new Map(
    [...terms.keys()].flatMap(({ kind, slug, parent }) => (kind === 'CATEGORY' ? [[slug, parent]] : [])),
  );
  return [...terms].map(([term, id]) => {
    if (!term.slug) return term;
    const line = [term.slug];
    for (
      let slug = term.parent;
      slug && !line.includes(slug) && line.length < MAX_TREE_DEPTH;
      slug = parents.get(slug)
    ) {
      line.unshift(slug);
    }
    const query = term.kind === 'TAG' ? `?tag=${term.slug}` : id && `?cat=${id}`;
    const formerPaths = hasPlainLinks && query ? [joinPath(root, query)] : undefined;
    return { ...term, path: joinPath(root, BASES[term.kind], ...line, '/'), formerPaths };
  });
}
