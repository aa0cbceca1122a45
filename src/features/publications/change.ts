import { isDeepStrictEqual } from 'node:util';
import { z } from 'zod';
import { recordAction } from '../../core/actions.js';
import type { Context } from '../../core/context.js';
import { badInput } from '../../core/errors.js';
import { CONTENT_CHANGED, recordEvent } from '../../core/events.js';
import { updateShape } from '../../core/field.js';
import { toData } from '../../core/field-storage.js';
import { defineHook } from '../../core/hooks.js';
import { lockForChange, NEXT_VERSION, targetRules } from '../../core/lock.js';
import type { Identified } from '../../core/reading/entity.js';
import type { Parsed } from '../../core/rules.js';
import { truncate } from '../../core/slug.js';
import { slugLookup } from '../../core/validation.js';
import { write } from '../../core/write.js';
import { publications } from './entity.js';
import { siteFields } from './fields.js';

export const updatePublicationRules = z.strictObject({ ...targetRules(publications), ...updateShape(siteFields) });

export async function updatePublication(
  context: Context,
  input: Parsed<typeof updatePublicationRules>,
): Promise<{ id: string }> {
  const { id, expectedVersion, ...given } = input;
  const settings = toData(siteFields, given);
  return write(context, async (change) => {
    await lockForChange(change, publications, { id, expectedVersion }, 'publications:write');
    const before = await change.prisma.publication.findUniqueOrThrow({ where: { id } });
    const subject = await change.prisma.publication.update({
      where: { id },
      data: { ...settings, version: NEXT_VERSION },
      select: { id: true, version: true },
    });
    await recordAction(change, {
      action: 'publication.updated',
      publicationId: id,
      reason: describeChanges(before, settings),
    });
    await recordEvent(change, { type: 'publication.updated', publicationId: id, subject, audience: 'public' });
    return subject;
  });
}

const MAX_QUOTED_LENGTH = 200;

function describeChanges(before: Record<string, unknown>, settings: Record<string, unknown>): string {
  const quoted = (value: unknown): string => truncate(JSON.stringify(value), MAX_QUOTED_LENGTH);
  const changes = Object.entries(settings)
    .filter(([name, value]) => value !== undefined && !isDeepStrictEqual(value, before[name]))
    .map(([name, value]) => `${name} from ${quoted(before[name])} to ${quoted(value)}`);
  return changes.length > 0 ? `Changed ${changes.join(', ')}` : 'Changed nothing';
}

/** Runs while all that belongs to the publication still exists. */
export const publicationDeleting = defineHook<Identified>();

export const deletePublicationRules = z.strictObject({ ...targetRules(publications), confirmSlug: slugLookup });

/** A large publication takes minutes. */
const DELETE_TIMEOUT_MS = 3_600_000;

export async function deletePublication(
  context: Context,
  input: Parsed<typeof deletePublicationRules>,
): Promise<{ id: string }> {
  const { confirmSlug, ...target } = input;
  return write(
    context,
    async (change) => {
      const { id, slug } = await lockForChange(
        change,
        publications,
        { ...target, select: ['slug'] },
        'publications:write',
      );
      if (confirmSlug !== slug) throw badInput([{ path: ['confirmSlug'], message: "Must be the publication's slug" }]);
      await publicationDeleting.run(change, { id });
      await change.prisma.$executeRaw`SET LOCAL statement_timeout = 0`;
      await change.prisma.publication.deleteMany({ where: { id } });
      await recordAction(change, { action: 'publication.deleted', publicationId: id, reason: slug });

      change.announce(CONTENT_CHANGED, id);
      return { id };
    },
    { timeoutMs: DELETE_TIMEOUT_MS },
  );
}
