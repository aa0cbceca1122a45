import { z } from 'zod';
import type { Context } from '../../../core/context.js';
import { type EventType, recordEvent } from '../../../core/events.js';
import { MAX_LENGTH } from '../../../core/field-limits.js';
import { lockForChange, NEXT_VERSION, targetRules } from '../../../core/lock.js';
import { sortKey } from '../../../core/slug.js';
import { idOf, keptIfOmitted, line, newSlug, parseInput, text } from '../../../core/validation.js';
import { type Change, write } from '../../../core/write.js';
import { TagKind } from '../../../generated/prisma/enums.js';
import { requireRoom } from '../../limits/caps.js';
import { authorizeNew } from '../../publications/authorize-new.js';
import { TAGS_CAP } from '../caps.js';
import { freeSlug } from '../free-slug.js';
import { parseUpdate } from '../parse-update.js';
import { type TagRow, tags } from './entity.js';

type ChangedTag = Pick<TagRow, 'id' | 'publicationId' | 'version'>;

const SLUG_TAKEN = { conflict: { path: ['slug'], message: 'A tag in this publication has this slug already' } };
const name = line(MAX_LENGTH.name);
const description = text(MAX_LENGTH.tagDescription).nullish();

function recordTagEvent(change: Change, type: EventType, tag: ChangedTag, isPublic: boolean): Promise<void> {
  const audience = isPublic ? 'public' : ({ scope: 'tags:write' } as const);
  return recordEvent(change, { type, publicationId: tag.publicationId, subject: tag, audience });
}

const createRules = z.strictObject({
  publicationId: idOf('Publication'),
  name,
  description,
  slug: newSlug.nullish(),
  kind: z.enum(TagKind).nullish(),
});

export async function createTag(context: Context, input: unknown): Promise<ChangedTag> {
  const { slug, kind, ...fields } = parseInput(createRules, input);
  const create = async (change: Change): Promise<ChangedTag> => {
    await authorizeNew(change, 'tags:write', fields.publicationId);
    await requireRoom(change, TAGS_CAP, fields.publicationId);
    const tag = await change.prisma.tag.create({
      data: {
        ...fields,
        kind: kind ?? undefined,
        slug: slug ?? (await freeSlug(change, ['tags'], fields.publicationId, fields.name)),
        nameKey: sortKey(fields.name),
      },
    });
    await recordTagEvent(change, 'tag.created', tag, false);
    return tag;
  };
  return write(context, create, SLUG_TAKEN);
}

const deleteRules = z.strictObject(targetRules(tags));
const updateRules = deleteRules.extend({
  name: keptIfOmitted(name),
  description,
  slug: keptIfOmitted(newSlug),
  kind: keptIfOmitted(z.enum(TagKind)),
});

export async function updateTag(context: Context, input: unknown): Promise<ChangedTag> {
  const { id, expectedVersion, ...fields } = await parseUpdate(context, tags, updateRules, input);
  const update = async (change: Change): Promise<ChangedTag> => {
    const { isPublic } = await lockForChange(change, tags, { id, expectedVersion }, 'tags:write');
    const data = { ...fields, nameKey: fields.name && sortKey(fields.name), version: NEXT_VERSION };
    const tag = await change.prisma.tag.update({ where: { id }, data });
    await recordTagEvent(change, 'tag.updated', tag, isPublic);
    return tag;
  };
  return write(context, update, SLUG_TAKEN);
}

export async function deleteTag(context: Context, input: unknown): Promise<ChangedTag> {
  const target = parseInput(deleteRules, input);
  return write(context, async (change) => {
    const tag = await lockForChange(change, tags, target, 'tags:write');
    await change.prisma.tag.deleteMany({ where: { id: tag.id } });
    await recordTagEvent(change, 'tag.deleted', { ...tag, version: tag.version + 1 }, tag.isPublic);
    return tag;
  });
}
