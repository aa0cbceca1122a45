import type { Origin } from '../records.js';
import { loadBaselines, postsKind } from './baselines.js';
import { BATCH_POSTS, type StoreContext } from './context.js';
import { hashPart, matchesPart } from './keys.js';
import type { Existing, Match } from './match.js';
import { columnDigest, type PostBaseline, type PostSnapshot } from './post-baseline.js';
import { lockPosts, type StoredPost } from './post-rows.js';
import { type Summary, titleDigest } from './stage.js';

const NO_TITLE = titleDigest('');

/** The posts that an earlier import took from this source, and that it no longer has. */
export function findDeparted(matches: Match[], existing: Iterable<Existing>, source: string): Existing[] {
  const matched = new Set(matches.map((match) => match.existing));
  return [...existing].filter((post) => !matched.has(post) && post.key.startsWith(source));
}

/** An import never takes a post down, since its file may hold only a part of the source. */
export function reportStillPublished(context: StoreContext, departed: Existing[], origin: Origin): void {
  const reason = 'Still published or scheduled here, but removed from the source or left out of this import';
  for (const { status, slug } of departed) {
    if (status !== 'DRAFT') context.notify({ type: 'warning', origin, reason, detail: slug });
  }
}

/**
 * A post gets a new key when its file is renamed, or when it has no id and its title changes. This marks each new post
 * that resembles a departed one that was hidden or deleted here, so that it does not go out again.
 */
export async function markHiddenTwins(context: StoreContext, matches: Match[], departed: Existing[]): Promise<void> {
  const added = matches.filter((match) => !match.existing);
  if (added.length === 0 || departed.length === 0) return;
  const addedTraits = new Set(added.flatMap(({ incoming }) => traitsOf(incoming)));
  const hiddenTraits = new Set<string>();
  for (let start = 0; start < departed.length; start += BATCH_POSTS) {
    const batch = departed.slice(start, start + BATCH_POSTS);
    const baselines = await loadBaselines<PostBaseline>(
      context,
      postsKind(context),
      batch.map(({ key }) => key),
    );
    const twins = batch
      .map((post) => ({ ...post, base: baselines.get(post.key)?.post }))
      .filter((twin) => traitsOf(twin, twin.base).some((trait) => addedTraits.has(trait)));
    const stored = await lockPosts(
      context,
      twins.flatMap(({ id }) => id ?? []),
    );
    for (const twin of twins) {
      const post = stored.get(twin.id ?? '');
      if (post && !wasHiddenHere(post, twin.base)) continue;
      for (const trait of traitsOf(twin, twin.base)) hiddenTraits.add(trait);
    }
  }
  for (const match of added) match.hasHiddenTwin = traitsOf(match.incoming).some((trait) => hiddenTraits.has(trait));
}

/** A post's body, title and date. The baseline has those that the source gave, whatever became of them here. */
function traitsOf({ hash, title, publishedAt }: Summary, base?: PostSnapshot): string[] {
  const hasBody = hash !== null && ![{ html: '' }, { markdown: '' }].some((body) => matchesPart('body', hash, body));
  const date = publishedAt === null ? undefined : columnDigest('published_at', new Date(publishedAt).toISOString());
  const titles = [title, base?.columns.title?.slice(0, NO_TITLE.length)];
  return [
    ...(hasBody ? [`body ${hashPart('body', hash)}`] : []),
    ...titles.flatMap((digest) => (digest && digest !== NO_TITLE ? `title ${digest}` : [])),
    ...[date, base?.columns.published_at].flatMap((digest) => (digest ? `date ${digest}` : [])),
  ];
}

function wasHiddenHere({ columns: { status, visibility }, version }: StoredPost, base?: PostSnapshot): boolean {
  if (!base) return version > 1 && (status !== 'PUBLISHED' || visibility === 'MEMBERS');
  const isWithdrawn = status !== 'PUBLISHED' && (base.holdsStatus || status !== base.expected.status);
  const isClosed =
    visibility === 'MEMBERS' &&
    (base.holdsVisibility || columnDigest('visibility', visibility) !== base.columns.visibility);
  return isWithdrawn || isClosed;
}
