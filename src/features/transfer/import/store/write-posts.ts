import { sortKey } from '../../../../core/slug.js';
import type { Tally } from '../report.js';
import { loadBaselines, postsKind, saveBaselines } from './baselines.js';
import { reportDeleted } from './conflicts.js';
import { BATCH_CHARACTERS, BATCH_POSTS, type StoreContext } from './context.js';
import { NATIVE_PREFIX } from './keys.js';
import type { Match } from './match.js';
import type { Thread } from './merge-comments.js';
import { bodyColumns, dateOf, type Merging, notAfterNow, PostMerge, statusOf } from './merge-post.js';
import {
  htmlDigest,
  markdownDigest,
  markdownOf,
  type PostBaseline,
  type PostSnapshot,
  snapshotOf,
} from './post-baseline.js';
import {
  insertPosts,
  keepFormerSlugs,
  lockPosts,
  type NewPost,
  type PostPatch,
  type PostValue,
  releaseSlugs,
  setHashes,
  updatePosts,
} from './post-rows.js';
import type { PreparedPost } from './prepare-post.js';
import { unstage } from './stage.js';
import { writeComments } from './write-comments.js';

export async function writePosts(context: Merging, matches: Match[]): Promise<void> {
  await releaseSlugs(
    context,
    matches.flatMap(({ existing, slug }) => (existing?.id && existing.slug !== slug ? [existing.id] : [])),
  );
  const isForced = context.restore || context.overwrite;
  const pending: Match[] = [];
  for (const match of matches) {
    const { incoming, existing, slug } = match;
    const isSame = !isForced && existing?.hasSnapshot && existing.hash === incoming.hash && existing.slug === slug;
    if (existing?.id && (isSame || context.onlyMissing)) {
      tallyOf(context, match).unchanged++;
      context.report.comments.unchanged += incoming.commentCount;
    } else pending.push(match);
  }

  let start = 0;
  let characters = 0;
  for (const [index, { incoming }] of pending.entries()) {
    const end = index + 1;
    characters += incoming.size;
    if (end < pending.length && end - start < BATCH_POSTS && characters < BATCH_CHARACTERS) continue;
    await writeBatch(context, pending.slice(start, end));
    context.onProgress({ phase: 'writing', done: end, total: pending.length });
    start = end;
    characters = 0;
  }
}

async function writeBatch(context: Merging, matches: Match[]): Promise<void> {
  const { restore, overwrite } = context;
  const posts = await unstage(
    context,
    matches.map(({ incoming }) => incoming),
  );
  const storedPosts = await lockPosts(
    context,
    matches.flatMap(({ existing }) => existing?.id ?? []),
  );
  const baselines = await loadBaselines<PostBaseline>(
    context,
    postsKind(context),
    matches.flatMap(({ existing }) => existing?.key ?? []),
  );
  const values = await context.values.merge(
    context.entryType ?? 'Post',
    matches.flatMap(({ id, key, existing }, index) => {
      const { origin, values: given } = posts[index] as PreparedPost;
      const isNew = !storedPosts.has(id);
      const last = isNew || restore ? undefined : baselines.get(key)?.post;
      return existing && isNew && !restore && !overwrite
        ? []
        : { id, origin, isNew, given, base: last && (last.values ?? {}) };
    }),
  );
  const created: NewPost[] = [];
  const patches: PostPatch[] = [];
  const hashes: PostValue[] = [];
  const formerSlugs: PostValue[] = [];
  const threads: (Thread & { key: string; snapshot: PostSnapshot })[] = [];

  for (const [index, match] of matches.entries()) {
    const post = posts[index] as PreparedPost;
    const { id, key, existing, slug } = match;
    const stored = storedPosts.get(existing?.id ?? '');
    if (existing && !stored && !restore && !overwrite) {
      reportDeleted(context, post.origin, post.slug);
      continue;
    }
    const merged = values.get(id);
    const baseline = stored && baselines.get(key);
    const tally = tallyOf(context, match);
    let snapshot: PostSnapshot;

    if (existing && stored) {
      const moves = existing.slug !== slug;
      // The slug of a post that moves has been released.
      const merge = new PostMerge(context, post, moves ? { ...stored, slug: existing.slug } : stored, baseline?.post);
      if (moves) merge.moveTo(slug);
      if (moves && !restore && existing.status === 'PUBLISHED') formerSlugs.push({ id, value: existing.slug });
      if (stored.hash === null && !moves && slug !== post.slug && !restore) merge.conflicts.undecided.push('slug');
      Object.assign(merge.patch, merged?.columns);
      if (merged) merge.conflicts.add(merged.conflicts);
      merge.conflicts.report(context, post.origin, context.entryType ?? 'post', slug);
      const differs = Object.keys(merge.patch).length > 1;
      const hash = restore ? stored.hash : post.hash;
      if (differs) patches.push({ ...merge.patch, import_hash: hash });
      else if (hash !== stored.hash) hashes.push({ id, value: hash });
      tally[differs ? 'updated' : 'unchanged']++;
      snapshot = merge.next;
    } else {
      const row = { ...toRow(context, match, post), ...merged?.columns };
      tally.created++;
      const markdown = markdownDigest(markdownOf(post));
      snapshot = snapshotOf(post, { status: row.status, publishedAt: row.published_at, markdown });
      snapshot.html = htmlDigest(row);
      if (match.hasHiddenTwin) {
        row.status = 'DRAFT';
        snapshot.holdsStatus = true;
        const reason = context.entryType
          ? 'Resembles an entry that was hidden or deleted here, so kept as a draft'
          : 'Has the body, title or date of a post that was hidden or deleted here, so kept as a draft';
        context.notify({ type: 'warning', origin: post.origin, reason, detail: slug });
      }
      created.push(row);
    }

    snapshot.values = merged?.next ?? baseline?.post?.values;
    for (const value of post.formerSlugs) formerSlugs.push({ id, value });
    threads.push({ key, snapshot, post, postId: id, slug, storedHash: stored?.hash, baseline });
    if (slug !== post.slug && (!stored || slug !== existing?.slug)) {
      const reason = 'The slug was taken, and got a suffix';
      context.notify({ type: 'warning', origin: post.origin, reason, detail: slug });
    }
  }

  await insertPosts(context, created);
  await updatePosts(context, patches);
  await setHashes(context, hashes);
  await keepFormerSlugs(context, formerSlugs);
  const comments = context.entryType ? [] : await writeComments(context, threads);
  const next = threads.flatMap(({ key, snapshot, post }, index): { key: string; baseline: PostBaseline }[] => {
    const baseline = { hash: post.hash, post: snapshot, comments: comments[index] ?? [] };
    if (!restore) return [{ key, baseline }];
    // An export does not tell what the post's own source said, only that the post and these comments came from there.
    if (baselines.has(key) || key.startsWith(NATIVE_PREFIX)) return [];
    return [{ key, baseline: { hash: null, comments: baseline.comments.map(({ key }) => ({ key })) } }];
  });
  await saveBaselines(context, postsKind(context), next);
}

function tallyOf({ report, entryType }: StoreContext, { incoming }: Match): Tally {
  if (entryType) return report.entries[entryType] as Tally;
  return incoming.page ? report.pages : report.posts;
}

function toRow(context: Merging, { id, key, slug }: Match, post: PreparedPost): NewPost {
  const { columns } = post;
  const status = statusOf(context, post);
  return {
    ...columns,
    ...(context.entryType ? { type: context.entryType } : bodyColumns(context, post)),
    status,
    published_at: dateOf(context, post, status, null),
    id,
    slug,
    title_key: sortKey(columns.title),
    import_key: key,
    import_hash: context.restore ? null : post.hash,
    created_at: post.createdAt ?? notAfterNow(context, columns.published_at ?? post.updatedAt),
    updated_at: (context.restore && post.updatedAt) || notAfterNow(context, post.updatedAt ?? columns.published_at),
    tagIds: post.tagIds.filter((id) => context.tags.exists(id)),
    authorIds: post.authorIds.filter((id) => context.authors.exists(id)),
  };
}
