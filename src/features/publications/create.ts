import { z } from 'zod';
import { recordAction } from '../../core/actions.js';
import type { Context } from '../../core/context.js';
import { customShape, prepareCustom } from '../../core/custom/save.js';
import { CONTENT_CHANGED } from '../../core/events.js';
import { createShape } from '../../core/field-rules.js';
import { toData } from '../../core/field-storage.js';
import { defineHook } from '../../core/hooks.js';
import { authorize } from '../../core/policy.js';
import type { Identified } from '../../core/reading/entity.js';
import { defineRules, type Parsed } from '../../core/rules.js';
import { write } from '../../core/write.js';
import { requireRoom } from '../limits/caps.js';
import { PUBLICATIONS_CAP } from './caps.js';
import { PUBLICATIONS } from './entity.js';
import { publicationFields } from './fields.js';

export const createPublicationRules = defineRules((registry) =>
  z.strictObject({ ...createShape(publicationFields), ...customShape(registry, PUBLICATIONS, 'create') }),
);

export const publicationCreated = defineHook<Identified>();

export async function createPublication(
  context: Context,
  input: Parsed<typeof createPublicationRules>,
): Promise<{ id: string }> {
  authorize(context.actor, 'instance:admin', {});
  const { custom: values, ...fields } = input;
  const custom = await prepareCustom(context, PUBLICATIONS, 'create', values);
  return write(
    context,
    async (change) => {
      await requireRoom(change, PUBLICATIONS_CAP);
      const { id } = await change.prisma.publication.create({
        data: toData(publicationFields, fields),
        select: { id: true },
      });
      await custom.save(change, { id, publicationId: id });
      await publicationCreated.run(change, { id });
      await recordAction(change, { action: 'publication.created', publicationId: id, reason: input.slug });
      change.announce(CONTENT_CHANGED, id);

      return { id };
    },
    { conflict: { path: ['slug'], message: 'A publication has this slug already' } },
  );
}
