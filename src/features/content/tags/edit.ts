import { z } from 'zod';
import type { Context } from '../../../core/context.js';
import { customShape, prepareCustom } from '../../../core/custom/save.js';
import { badInput } from '../../../core/errors.js';
import { type EventType, recordEvent } from '../../../core/events.js';
import { createShape, updateShape } from '../../../core/field-rules.js';
import { toData } from '../../../core/field-storage.js';
import { encodeGlobalId } from '../../../core/global-id.js';
import type { Target } from '../../../core/lock.js';
import { lockForChange, NEXT_VERSION, targetRules } from '../../../core/lock.js';
import { defineRules, type Parsed } from '../../../core/rules.js';
import { sortKey } from '../../../core/slug.js';
import { idOf } from '../../../core/validation.js';
import { type Change, write } from '../../../core/write.js';
import { requireRoom } from '../../limits/caps.js';
import { authorizeNew } from '../../publications/authorize-new.js';
import { TAGS_CAP } from '../caps.js';
import { freeSlug, slugsIn } from '../free-slug.js';
import { authorizeLiveChange } from '../history/protect-live.js';
import { moveToTrash } from '../history/trash/move.js';
import { TRASH_WRITE } from '../history/trash/rows.js';
import { requireFreePath } from '../paths/edit.js';
import { requireFitsTree } from '../structure/tree.js';
import { joinGroup, requireFreeLanguage } from '../translations/edit.js';
import { TAGS, type TagRow, tags } from './entity.js';
import { tagFields } from './fields.js';

type ChangedTag = Pick<TagRow, 'id' | 'publicationId' | 'version'>;

const MAX_ALIKE = 100;
const SLUG_TAKEN = { conflict: { path: ['slug'], message: 'A tag in this publication has this slug already' } };

export function recordTagEvent(change: Change, type: EventType, tag: ChangedTag, isPublic: boolean): Promise<void> {
  const audience = isPublic ? 'public' : ({ scope: 'tags:write' } as const);
  return recordEvent(change, { type, publicationId: tag.publicationId, subject: tag, audience });
}

export const createTagRules = defineRules((registry) =>
  z.strictObject({
    publicationId: idOf('Publication'),
    ...createShape(tagFields),
    translationOfId: idOf('Tag').nullish(),
    ...customShape(registry, TAGS, 'create'),
  }),
);

export async function createTag(context: Context, input: Parsed<typeof createTagRules>): Promise<ChangedTag> {
  const { slug, translationOfId, custom: values, ...fields } = input;
  const custom = await prepareCustom(context, TAGS, 'create', values);
  const create = async (change: Change): Promise<ChangedTag> => {
    await authorizeNew(change, 'tags:write', fields.publicationId);
    await requireRoom(change, TAGS_CAP, fields.publicationId);
    if (!slug && !translationOfId) await refuseOtherCase(change, fields);
    const tag = await change.prisma.tag.create({
      data: {
        ...toData(tagFields, fields),

        slug: slug ?? (await freeSlug(change, 'tags', slugsIn('tags'), fields.publicationId, fields.name)),
        nameKey: sortKey(fields.name),
      },
    });
    await requireFreePath(change, tag, fields.path);
    await custom.save(change, tag);
    await joinGroup(change, tags, 'tags:write', tag, translationOfId);
    await recordTagEvent(change, 'tag.created', tag, false);
    return tag;
  };
  return write(context, create, SLUG_TAKEN);
}

/** A second spelling splits a tag's posts in two. A caller who wants that gives a slug. */
async function refuseOtherCase(
  { prisma }: Change,
  { publicationId, kind, name }: Pick<TagRow, 'publicationId' | 'kind' | 'name'>,
): Promise<void> {
  const alike = await prisma.tag.findMany({
    where: { publicationId, kind, nameKey: sortKey(name), NOT: { name } },
    select: { id: true, name: true },
    take: MAX_ALIKE,
  });
  const twin = alike.find((tag) => tag.name.toLowerCase() === name.toLowerCase());
  if (!twin) return;
  const message = `"${twin.name}" exists already, with the id ${encodeGlobalId(tags.name, twin.id)}. Use that, or give a slug to have both`;
  throw badInput([{ path: ['name'], message }], 'CONFLICT');
}

export const deleteTagRules = z.strictObject(targetRules(tags));
export const updateTagRules = defineRules((registry) =>
  z.strictObject({ ...targetRules(tags), ...updateShape(tagFields), ...customShape(registry, TAGS, 'update') }),
);

export async function updateTag(context: Context, input: Parsed<typeof updateTagRules>): Promise<ChangedTag> {
  const { id, expectedVersion, custom: values, ...fields } = input;
  const custom = await prepareCustom(context, TAGS, 'update', values);
  const update = async (change: Change): Promise<ChangedTag> => {
    const before = await lockForChange(change, tags, { id, expectedVersion }, 'tags:write');
    if (before.isPublic) await authorizeLiveChange(change, 'posts:publish', before);
    await requireFitsTree(change, { entity: tags, kind: 'CATEGORY' }, id, fields.kind);
    const data = { ...toData(tagFields, fields), nameKey: fields.name && sortKey(fields.name), version: NEXT_VERSION };
    const tag = await change.prisma.tag.update({ where: { id }, data });
    await requireFreePath(change, tag, fields.path);
    await custom.save(change, tag);
    await requireFreeLanguage(change, tags, tag, fields.language);
    await recordTagEvent(change, 'tag.updated', tag, before.isPublic);
    return tag;
  };
  return write(context, update, SLUG_TAKEN);
}

export async function deleteTag(context: Context, target: Target): Promise<ChangedTag> {
  return write(
    context,
    async (change) => {
      const tag = await lockForChange(change, tags, target, 'tags:write');
      if (tag.isPublic) await authorizeLiveChange(change, 'posts:publish', tag);
      await moveToTrash(change, TAGS, tag.id);
      await recordTagEvent(change, 'tag.deleted', { ...tag, version: tag.version + 1 }, tag.isPublic);
      return tag;
    },
    TRASH_WRITE,
  );
}
