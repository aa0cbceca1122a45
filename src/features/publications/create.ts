import { z } from 'zod';
import { ACCESS_CHANGED } from '../../core/actor.js';
import type { Context } from '../../core/context.js';
import { CONTENT_CHANGED } from '../../core/events.js';
import { authorize } from '../../core/policy.js';
import { newSlug, parseInput } from '../../core/validation.js';
import { write } from '../../core/write.js';
import { recordAudit } from '../audit/log/store.js';
import { requireRoom } from '../limits/caps.js';
import { publicationSettings, publicationTitle } from './rules.js';

const rules = z.strictObject({ slug: newSlug, title: publicationTitle, ...publicationSettings });

/** The user who creates a publication becomes its first owner. */
export async function createPublication(context: Context, input: unknown): Promise<{ id: string }> {
  authorize(context.actor, 'instance:admin', {});
  const data = parseInput(rules, input);
  const { userId } = context.actor;
  return write(
    context,
    async (change) => {
      await requireRoom(change, 'publications');
      const { id } = await change.prisma.publication.create({
        data: { ...data, members: userId ? { create: { userId, role: 'OWNER' } } : undefined },
        select: { id: true },
      });
      await recordAudit(change, { action: 'publication.created', publicationId: id, reason: data.slug });
      change.announce(CONTENT_CHANGED, id);
      if (userId) change.announce(ACCESS_CHANGED, userId);
      return { id };
    },
    { conflict: { path: ['slug'], message: 'A publication has this slug already' } },
  );
}
