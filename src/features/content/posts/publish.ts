import type { Context } from '../../../core/context.js';
import { systemContext } from '../../../core/context.js';
import type { Target } from '../../../core/lock.js';
import { NEXT_VERSION } from '../../../core/lock.js';
import type { Parsed } from '../../../core/rules.js';
import { type Change, write } from '../../../core/write.js';
import type { PostStatus } from '../../../generated/prisma/enums.js';
import { defineJob } from '../../../platform/jobs/job.js';
import { sql } from '../../../platform/postgres/sql.js';
import { admit, CHANGED_POST, type ChangedPost, lockPost, recordPostEvent } from './changes.js';
import type { publishPostRules } from './rules.js';

/** Publishes now or as of a past time, or schedules for a future one. Asking for what holds already changes nothing. */
export async function publishPost(context: Context, input: Parsed<typeof publishPostRules>): Promise<ChangedPost> {
  const { at, ...target } = input;
  const publish = async (change: Change): Promise<ChangedPost> => {
    const before = await lockPost(change, target, 'posts:publish');
    const now = context.platform.clock.now();
    const publishedAt = at ?? (before.isPublic ? before.publishedAt : null) ?? now;
    const status = at && at > now ? 'SCHEDULED' : 'PUBLISHED';
    if (status === before.status && publishedAt.getTime() === before.publishedAt?.getTime()) return before;

    const post = await setStatus(change, before.id, status, publishedAt);
    if (status === 'PUBLISHED') {
      await recordPostEvent(change, before.isPublic ? 'post.updated' : 'post.published', post, true);
      return post;
    }
    if (before.isPublic) await recordPostEvent(change, 'post.unpublished', post, true);
    await recordPostEvent(change, 'post.scheduled', post, false);
    return admit(context, post);
  };
  return write(context, publish);
}

/** Makes a published or scheduled post a draft again. One that was published keeps its date. */
export async function unpublishPost(context: Context, target: Target): Promise<ChangedPost> {
  const unpublish = async (change: Change): Promise<ChangedPost> => {
    const before = await lockPost(change, target, 'posts:publish');
    if (before.status === 'DRAFT') return before;
    const post = await setStatus(change, before.id, 'DRAFT', before.isPublic ? before.publishedAt : null);
    await recordPostEvent(change, 'post.unpublished', post, before.isPublic);
    return admit(context, post);
  };
  return write(context, unpublish);
}

/** Publishes the scheduled posts whose time has come. Any number of processes may run this at once. */
export async function publishDuePosts(context: Context): Promise<void> {
  const publishOne = async (change: Change): Promise<boolean> => {
    const [due] = await change.db.query<{ id: string }>(sql`
      SELECT id FROM posts
      WHERE status = 'SCHEDULED' AND published_at <= ${context.platform.clock.now().toISOString()}::timestamptz
      ORDER BY published_at LIMIT 1 FOR NO KEY UPDATE SKIP LOCKED`);
    if (due) await recordPostEvent(change, 'post.published', await setStatus(change, due.id, 'PUBLISHED'), true);
    return due !== undefined;
  };
  while (await write(context, publishOne));
}

function setStatus(
  { prisma, context }: Change,
  id: string,
  status: PostStatus,
  publishedAt?: Date | null,
): Promise<ChangedPost> {
  return prisma.post.update({
    where: { id },
    data: { status, publishedAt, updatedAt: context.platform.clock.now(), version: NEXT_VERSION },
    select: CHANGED_POST,
  });
}

// The posts themselves are the schedule. So one that was imported, restored or due during downtime needs no job of its own.
export const publishScheduledPosts = defineJob({
  name: 'posts.publish_due',
  dueWhen: (now) => sql`EXISTS (SELECT FROM posts WHERE status = 'SCHEDULED' AND published_at <= ${now})`,
  async run(platform): Promise<void> {
    await publishDuePosts(systemContext(platform));
  },
});
