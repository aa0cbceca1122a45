import type { Context } from '../../../core/context.js';
import type { Target } from '../../../core/lock.js';
import { NEXT_VERSION } from '../../../core/lock.js';
import { write } from '../../../core/write.js';
import { CHANGED_POST, type ChangedPost, lockPost, recordPostEvent } from './changes.js';

/** Asking for what holds already changes nothing. */
export async function setPinned(context: Context, target: Target, isPinned: boolean): Promise<ChangedPost> {
  return write(context, async (change) => {
    const before = await lockPost(change, target, 'posts:pin');
    const [post] = await change.prisma.post.updateManyAndReturn({
      where: { id: before.id, isPinned: !isPinned },
      data: { isPinned, updatedAt: context.platform.clock.now(), version: NEXT_VERSION },
      select: CHANGED_POST,
    });
    if (post) await recordPostEvent(change, 'post.updated', post, before.isPublic);
    return post ?? before;
  });
}
