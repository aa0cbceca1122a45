import { z } from 'zod';
import type { Context } from '../../../core/context.js';
import { lockForChange, NEXT_VERSION, targetRules } from '../../../core/lock.js';
import { parseInput } from '../../../core/validation.js';
import { write } from '../../../core/write.js';
import { CHANGED_POST, type ChangedPost, recordPostEvent } from './changes.js';
import { posts } from './entity.js';

const rules = z.strictObject(targetRules(posts));

/** Asking for what holds already changes nothing. */
export async function setPinned(context: Context, input: unknown, isPinned: boolean): Promise<ChangedPost> {
  const target = parseInput(rules, input);
  return write(context, async (change) => {
    const before = await lockForChange(change, posts, target, 'posts:pin');
    const [post] = await change.prisma.post.updateManyAndReturn({
      where: { id: before.id, isPinned: !isPinned },
      data: { isPinned, updatedAt: context.platform.clock.now(), version: NEXT_VERSION },
      select: CHANGED_POST,
    });
    if (post) await recordPostEvent(change, 'post.updated', post, before.isPublic);
    return post ?? before;
  });
}
