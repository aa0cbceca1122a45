import { loadBaselines } from './baselines.js';
import { BATCH_POSTS, type StoreContext } from './context.js';
import { hashPart, matchesPart } from './keys.js';
import type { Existing, Match } from './match.js';
import { columnDigest, type PostBaseline, type PostSnapshot } from './post-baseline.js';
import { lockPosts, type StoredPost } from './post-rows.js';

/**
 * A post gets a new key when its file is renamed, or when it has no id and its title changes. This marks each new post
 * with the body of one that has left the source and was hidden or deleted here, so that it does not go out again.
 */
export async function markHiddenTwins(
  context: StoreContext,
  matches: Match[],
  existing: Iterable<Existing>,
  source: string,
): Promise<void> {
  const matched = new Set(matches.map((match) => match.existing));
  const departed = new Map<string | null, Existing>();
  for (const post of existing) {
    if (matched.has(post) || !post.key.startsWith(source)) continue;
    const isBlank = [{ html: '' }, { markdown: '' }].some((body) => matchesPart('body', post.hash, body));
    if (!isBlank) departed.set(hashPart('body', post.hash), post);
  }
  const pairs = matches.flatMap((match) => {
    const twin = !match.existing && departed.get(hashPart('body', match.incoming.hash));
    return twin ? { match, twin } : [];
  });
  for (let start = 0; start < pairs.length; start += BATCH_POSTS) {
    const batch = pairs.slice(start, start + BATCH_POSTS);
    const stored = await lockPosts(
      context,
      batch.flatMap(({ twin }) => twin.id ?? []),
    );
    const baselines = await loadBaselines<PostBaseline>(
      context,
      'posts',
      batch.map(({ twin }) => twin.key),
    );
    for (const { match, twin } of batch) {
      const post = stored.get(twin.id ?? '');
      match.hasHiddenTwin = !post || wasHiddenHere(post, baselines.get(twin.key)?.post);
    }
  }
}

function wasHiddenHere({ columns: { status, visibility }, version }: StoredPost, base?: PostSnapshot): boolean {
  if (!base) return version > 1 && (status !== 'PUBLISHED' || visibility === 'MEMBERS');
  const isWithdrawn = status !== 'PUBLISHED' && (base.holdsStatus || status !== base.expected.status);
  const isClosed =
    visibility === 'MEMBERS' &&
    (base.holdsVisibility || columnDigest('visibility', visibility) !== base.columns.visibility);
  return isWithdrawn || isClosed;
}
