import { withSuffix } from './clean.js';
import { sameIn } from './keys.js';
import type { Existing, Match } from './match.js';

/**
 * Sets each match's slug. An address that is in use never moves unless the source moves it, so suffixes are stable.
 * The one exception is a draft from the same source, which makes way for a published post.
 */
export function assignSlugs(matches: Match[], existing: Iterable<Existing>, isForced: boolean): void {
  const matched = new Set(matches.map((match) => match.existing));
  const taken = new Set<string>();
  for (const post of existing) if (!matched.has(post)) taken.add(post.slug);

  // A post that was deleted here stays so, and needs no slug.
  let waiting = matches.filter((match) => isForced || match.existing?.id !== null);
  function round(choose: (match: Match) => string | undefined | false): void {
    waiting = waiting.filter((match) => {
      const slug = choose(match);
      if (!slug || taken.has(slug)) return true;
      match.slug = slug;
      taken.add(slug);
      return false;
    });
  }

  round((match) => (isPublished(match) || match.existing?.status === 'PUBLISHED') && keptSlug(match, isForced));
  round((match) => isPublished(match) && match.incoming.slug);
  round((match) => keptSlug(match, isForced));
  round(({ incoming }) => incoming.slug);
  round(ownSuffix);
  const lastSuffix = new Map<string, number>();
  round(({ incoming: { slug } }) => {
    let number = (lastSuffix.get(slug) ?? 1) + 1;
    while (taken.has(withSuffix(slug, number))) number++;
    lastSuffix.set(slug, number);
    return withSuffix(slug, number);
  });
}

function isPublished({ incoming }: Match): boolean {
  return incoming.status === 'PUBLISHED';
}

/** Without a hash, nothing says that the source has moved the post. */
function keptSlug({ incoming, existing }: Match, isForced: boolean): string | undefined {
  if (!existing || existing.slug === incoming.slug) return existing?.slug;
  return !isForced && (existing.hash === null || sameIn('slug', incoming.hash, existing.hash))
    ? existing.slug
    : undefined;
}

function ownSuffix({ incoming, existing }: Match): string | undefined {
  const number = Number(existing?.slug.match(/-(\d+)$/)?.[1]);
  return existing?.slug === withSuffix(incoming.slug, number) ? existing.slug : undefined;
}
