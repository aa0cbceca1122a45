import type { Origin } from '../records.js';
import { loadBaselines, postsKind } from './baselines.js';
import { BATCH_CHARACTERS, BATCH_POSTS, type StoreContext } from './context.js';
import { digest, hashPart, matchesPart, splitKey } from './keys.js';
import type { Existing, Match } from './match.js';
import { digestOf } from './merge-values.js';
import { columnDigest, type PostBaseline, type PostSnapshot } from './post-baseline.js';
import { lockPosts, type StoredPost } from './post-rows.js';
import { type Incoming, type Summary, titleDigest, unstage } from './stage.js';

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
export async function markHiddenTwins(
  context: StoreContext,
  matches: Match[],
  departed: Existing[],
  origin: Origin,
): Promise<void> {
  const added = matches.filter((match) => !match.existing);
  if (added.length === 0 || departed.length === 0) return;
  const ofValues = context.entryType ? await loadValueTraits(context, added) : undefined;
  const traitsOfNew = ({ incoming }: Match): string[] => [...traitsOf(incoming), ...(ofValues?.get(incoming) ?? [])];
  const addedTraits = new Set(added.flatMap(traitsOfNew));
  const traitsOfOld = (post: Existing, base?: PostSnapshot): string[] => [
    ...traitsOf(post, base),
    ...(ofValues ? valueTraits(Object.entries(base?.values ?? {}).map(([key, [said]]) => [key, said])) : []),
  ];
  const hiddenTraits = new Set<string>();
  for (let start = 0; start < departed.length; start += BATCH_POSTS) {
    const batch = departed.slice(start, start + BATCH_POSTS);
    const baselines = await loadBaselines<PostBaseline>(
      context,
      postsKind(context),
      batch.map(({ key }) => key),
    );
    const twins: (Existing & { base?: PostSnapshot })[] = [];
    for (const post of batch) {
      const base = baselines.get(post.key)?.post;
      const isWithdrawn = post.status === 'DRAFT' && base && (base.holdsStatus || base.expected.status !== 'DRAFT');
      if (traitsOfOld(post, base).some((trait) => addedTraits.has(trait))) twins.push({ ...post, base });
      else if (context.entryType && isWithdrawn) {
        // A row may hold too little to be recognized by.
        const reason =
          'Hidden or deleted here, and gone from the source, so check that no new entry publishes it again';
        context.notify({ type: 'warning', origin, reason, detail: post.slug || splitKey(post.key).local });
      }
    }
    const stored = await lockPosts(
      context,
      twins.flatMap(({ id }) => id ?? []),
    );
    for (const twin of twins) {
      const post = stored.get(twin.id ?? '');
      if (post && !wasHiddenHere(post, twin.base)) continue;
      for (const trait of traitsOfOld(twin, twin.base)) hiddenTraits.add(trait);
    }
  }
  for (const match of added) match.hasHiddenTwin = traitsOfNew(match).some((trait) => hiddenTraits.has(trait));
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

async function loadValueTraits(context: StoreContext, added: Match[]): Promise<Map<Incoming, string[]>> {
  const traits = new Map<Incoming, string[]>();
  let batch: Incoming[] = [];
  let characters = 0;
  for (const [index, { incoming }] of added.entries()) {
    batch.push(incoming);
    characters += incoming.size;
    if (characters < BATCH_CHARACTERS && index < added.length - 1) continue;
    const posts = await unstage(context, batch);
    for (const [at, one] of batch.entries()) {
      const given = Object.entries(posts[at]?.values?.stored ?? {}).filter(([, value]) => value !== null);
      traits.set(one, valueTraits(given.map(([key, value]) => [key, digestOf(value)])));
    }
    batch = [];
    characters = 0;
  }
  return traits;
}

/** An entry has no body to be known by. Two that differ in one value, and have others, share one of these. */
function valueTraits(digests: [key: string, said: string][]): string[] {
  if (digests.length < 2) return [];
  const all = digests.map((pair) => pair.join(' ')).sort();
  return all.map((_, index) => `values ${digest(all.filter((_one, other) => other !== index))}`);
}

function wasHiddenHere({ columns: { status, visibility }, version }: StoredPost, base?: PostSnapshot): boolean {
  if (!base) return version > 1 && (status !== 'PUBLISHED' || visibility === 'MEMBERS');
  const isWithdrawn = status !== 'PUBLISHED' && (base.holdsStatus || status !== base.expected.status);
  const isClosed =
    visibility === 'MEMBERS' &&
    (base.holdsVisibility || columnDigest('visibility', visibility) !== base.columns.visibility);
  return isWithdrawn || isClosed;
}
