import { isDeepStrictEqual } from 'node:util';
import { z } from 'zod';
import { recordAction } from '../../core/actions.js';
import type { Context } from '../../core/context.js';
import { customShape, prepareCustom } from '../../core/custom/save.js';
import { badInput } from '../../core/errors.js';
import { CONTENT_CHANGED, recordEvent } from '../../core/events.js';
import { updateShape } from '../../core/field-rules.js';
import { toData } from '../../core/field-storage.js';
import { defineHook } from '../../core/hooks.js';
import { lockForChange, NEXT_VERSION, targetRules } from '../../core/lock.js';
import type { Identified } from '../../core/reading/entity.js';
import { defineRules, type Parsed } from '../../core/rules.js';
import { truncate } from '../../core/slug.js';
import { slugLookup } from '../../core/validation.js';
import { write } from '../../core/write.js';
import { PUBLICATIONS, publications } from './entity.js';
import { settingFields } from './fields.js';

export const updatePublicationRules = defineRules((registry) =>
  z.strictObject({
    ...targetRules(publications),
    ...updateShape(settingFields),
    ...customShape(registry, PUBLICATIONS, 'update'),
  }),
);

/** Runs once `publicationUpdate` has stored another language. A handler that throws refuses it. */
export const languageChanged = defineHook<{ publicationId: string; language: string }>();

export async function updatePublication(
  context: Context,
  input: Parsed<typeof updatePublicationRules>,
): Promise<{ id: string }> {
  const { id, expectedVersion, custom: values, ...given } = input;
  const custom = await prepareCustom(context, PUBLICATIONS, 'update', values);
  const settings = toData(settingFields, given);
  return write(context, async (change) => {
    await lockForChange(change, publications, { id, expectedVersion }, 'publications:write');
    await custom.save(change, { id, publicationId: id });
    const before = await change.prisma.publication.findUniqueOrThrow({ where: { id } });
    const subject = await change.prisma.publication.update({
      where: { id },
      data: { ...settings, version: NEXT_VERSION },
      select: { id: true, version: true },
    });
    const { language } = given;
    if (language && language !== before.language) await languageChanged.run(change, { publicationId: id, language });
    await recordAction(change, {
      action: 'publication.updated',
      publicationId: id,
      reason: describeChanges(before, settings, Object.keys(values ?? {})),
    });
    await recordEvent(change, { type: 'publication.updated', publicationId: id, subject, audience: 'public' });
    return subject;
  });
}

const MAX_QUOTED_LENGTH = 200;

function describeChanges(before: Record<string, unknown>, settings: Record<string, unknown>, custom: string[]): string {
  const quoted = (value: unknown): string => truncate(JSON.stringify(value), MAX_QUOTED_LENGTH);
  const changes = Object.entries(settings)
    .filter(([name, value]) => value !== undefined && !isDeepStrictEqual(value, before[name]))
    .map(([name, value]) => `${name} from ${quoted(before[name])} to ${quoted(value)}`);
  // Only their names: not everyone who reads the log may read these fields.
  changes.push(...custom.map((name) => `custom.${name}`));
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
