import type { Context } from '../../../core/context.js';
import type { Target } from '../../../core/lock.js';
import { NEXT_VERSION } from '../../../core/lock.js';
import { write } from '../../../core/write.js';
import { CHANGED, type Changed, lockRow, recordChange } from '../publishing/publishable.js';
import { POSTS } from './entity.js';

/** Asking for what holds already changes nothing. */
export async function setPinned(context: Context, target: Target, isPinned: boolean): Promise<Changed> {
  return write(context, async (change) => {
    const before = await lockRow(change, POSTS, target, 'posts:pin');
    const [post] = await change.prisma.post.updateManyAndReturn({
      where: { id: before.id, isPinned: !isPinned },
      data: { isPinned, updatedAt: context.platform.clock.now(), version: NEXT_VERSION },
      select: CHANGED,
    });
    if (post) await recordChange(change, POSTS, 'updated', post);
    return post ?? before;
  });
}
