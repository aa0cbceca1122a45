import { z } from 'zod';
import { customShape } from '../../../core/custom/save.js';
import { createShape, updateShape } from '../../../core/field-rules.js';
import { targetRules } from '../../../core/lock.js';
import { defineRules } from '../../../core/rules.js';
import { idOf, keptIfOmitted } from '../../../core/validation.js';
import { coverShape } from './cover.js';
import { POSTS, posts } from './entity.js';
import { postInputFields } from './fields.js';
import { MAX_AUTHORS_PER_POST, MAX_TAGS_PER_POST } from './links.js';

function distinctIds(typename: string, max: number): z.ZodType<string[] | null | undefined> {
  return z
    .array(idOf(typename))
    .max(max, `Must hold at most ${max} ids`)
    .refine((ids) => new Set(ids).size === ids.length, 'Must not hold an id twice')
    .nullish();
}

type Body = { markdown?: string | null; html?: string | null };

const ALWAYS = { when: () => true };
const hasBody = z.refine<Body>(({ markdown, html }) => (markdown ?? html) != null, {
  ...ALWAYS,
  path: ['markdown'],
  error: 'Must be given, unless html is',
});
const hasOneBody = z.refine<Body>(({ markdown, html }) => markdown == null || html == null, {
  ...ALWAYS,
  path: ['html'],
  error: 'Cannot be combined with markdown',
});

const body = { markdown: keptIfOmitted(postInputFields.markdown.rule), html: keptIfOmitted(postInputFields.html.rule) };

const links = {
  ...coverShape,
  tagIds: distinctIds('Tag', MAX_TAGS_PER_POST),
  authorIds: distinctIds('Author', MAX_AUTHORS_PER_POST),
};

export const createPostRules = defineRules((registry) =>
  z
    .strictObject({
      publicationId: idOf('Publication'),
      ...createShape(postInputFields),
      translationOfId: idOf('Post').nullish(),
      ...links,
      ...customShape(registry, POSTS, 'create'),
    })
    .check(hasBody, hasOneBody),
);

export const updatePostRules = defineRules((registry) =>
  z
    .strictObject({
      ...targetRules(posts),
      ...updateShape(postInputFields),
      ...body,
      ...links,
      ...customShape(registry, POSTS, 'update'),
    })
    .check(hasOneBody),
);

export const postTargetRules = z.strictObject(targetRules(posts));
