import { z } from 'zod';
import { recordAction } from '../../core/actions.js';
import type { Context } from '../../core/context.js';
import { CONTENT_CHANGED } from '../../core/events.js';
import { defineHook } from '../../core/hooks.js';
import { authorize } from '../../core/policy.js';
import type { Identified } from '../../core/reading/entity.js';
import { newSlug, parseInput } from '../../core/validation.js';
import { write } from '../../core/write.js';
import { requireRoom } from '../limits/caps.js';
import { PUBLICATIONS_CAP } from './caps.js';
import { publicationSettings, publicationTitle } from './rules.js';

const rules = z.strictObject({ slug: newSlug, title: publicationTitle, ...publicationSettings });

export const publicationCreated = defineHook<Identified>();

export async function createPublication(context: Context, input: unknown): Promise<{ id: string }> {
  authorize(context.actor, 'instance:admin', {});
  const data = parseInput(rules, input);

  return write(
    context,
    async (change) => {
      await requireRoom(change, PUBLICATIONS_CAP);
      const { id } = await change.prisma.publication.create({
        data,
        select: { id: true },
      });
      await publicationCreated.run(change, { id });
      await recordAction(change, { action: 'publication.created', publicationId: id, reason: data.slug });
      change.announce(CONTENT_CHANGED, id);

      return { id };
    },
    { conflict: { path: ['slug'], message: 'A publication has this slug already' } },
  );
}
