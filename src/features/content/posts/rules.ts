import { z } from 'zod';
import { createShape, updateShape } from '../../../core/field.js';
import { targetRules } from '../../../core/lock.js';
import { dateTime, idOf } from '../../../core/validation.js';
import { posts } from './entity.js';
import { postInputFields } from './fields.js';
import { MAX_AUTHORS_PER_POST, MAX_TAGS_PER_POST } from './links.js';

function distinctIds(typename: string, max: number): z.ZodType<string[] | null | undefined> {
  return z
    .array(idOf(typename))
    .max(max, `Must hold at most ${max} ids`)
    .refine((ids) => new Set(ids).size === ids.length, 'Must not hold an id twice')
    .nullish();
}

const links = {
  tagIds: distinctIds('Tag', MAX_TAGS_PER_POST),
  authorIds: distinctIds('Author', MAX_AUTHORS_PER_POST),
};

export const createPostRules = z.strictObject({
  publicationId: idOf('Publication'),
  ...createShape(postInputFields),
  ...links,
});

export const postTargetRules = z.strictObject(targetRules(posts));
export const updatePostRules = postTargetRules.extend({ ...updateShape(postInputFields), ...links });
export const publishPostRules = postTargetRules.extend({ at: dateTime.nullish() });
