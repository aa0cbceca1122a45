import { z } from 'zod';
import type { Context } from '../../../core/context.js';
import { badInput, CatchwordError, type Issue } from '../../../core/errors.js';
import { MAX_LENGTH } from '../../../core/field-limits.js';
import { targetRules } from '../../../core/lock.js';
import { excerpt, idOf, imageUrl, keptIfOmitted, line, newSlug, text, webUrl } from '../../../core/validation.js';
import { PostKind, PostVisibility } from '../../../generated/prisma/enums.js';
import type { MaybePromise } from '../../../platform/maybe-promise.js';
import { ContentLimitError, MAX_BODY_LENGTH, type RenderedBody, render } from '../html/index.js';
import { posts } from './entity.js';
import { MAX_AUTHORS_PER_POST, MAX_TAGS_PER_POST } from './links.js';

export const MAX_TITLE_LENGTH = MAX_LENGTH.title;

const title = line(MAX_TITLE_LENGTH);
const body = text(MAX_BODY_LENGTH);

function distinctIds(typename: string, max: number): z.ZodType<string[] | null | undefined> {
  return z
    .array(idOf(typename))
    .max(max, `Must hold at most ${max} ids`)
    .refine((ids) => new Set(ids).size === ids.length, 'Must not hold an id twice')
    .nullish();
}

const details = {
  excerpt: excerpt.nullish(),
  coverImageUrl: imageUrl.nullish(),
  coverImageAlt: line(MAX_LENGTH.coverImageAlt).nullish(),
  seoTitle: line(MAX_TITLE_LENGTH).nullish(),
  seoDescription: text(MAX_LENGTH.seoDescription).nullish(),
  canonicalUrl: webUrl.nullish(),
  noIndex: keptIfOmitted(z.boolean()),
  tagIds: distinctIds('Tag', MAX_TAGS_PER_POST),
  authorIds: distinctIds('Author', MAX_AUTHORS_PER_POST),
};

export const createRules = z.strictObject({
  publicationId: idOf('Publication'),
  title,
  markdown: body,
  slug: newSlug.nullish(),
  kind: z.enum(PostKind).nullish(),
  visibility: z.enum(PostVisibility).nullish(),
  ...details,
});

export const updateRules = z.strictObject({
  ...targetRules(posts),
  title: keptIfOmitted(title),
  markdown: keptIfOmitted(body),
  slug: keptIfOmitted(newSlug),
  kind: keptIfOmitted(z.enum(PostKind)),
  visibility: keptIfOmitted(z.enum(PostVisibility)),
  ...details,
});

type BodyColumns = RenderedBody & { markdown: string };
type WithBody<Input extends { markdown?: string }> = Omit<Input, 'markdown'> & {
  markdown: Input extends { markdown: string } ? BodyColumns : BodyColumns | undefined;
};

const givenBody = z.object({ markdown: body });

/** Parses an input, and turns its `markdown` into the columns that are made from it. All problems are told at once. */
export async function parseAndRender<Input extends { markdown?: string }>(
  context: Context,
  input: unknown,
  parse: () => MaybePromise<Input>,
): Promise<WithBody<Input>> {
  const issues: Issue[] = [];
  let parsed: Input | undefined;
  try {
    parsed = await parse();
  } catch (error) {
    if (!(error instanceof CatchwordError && error.details.extensions?.issues)) throw error;
    issues.push(...(error.details.extensions.issues as Issue[]));
  }
  const { markdown } = parsed ?? givenBody.safeParse(input).data ?? {};
  let columns: BodyColumns | undefined;
  try {
    if (markdown !== undefined) columns = { markdown, ...(await render(context, 'post', markdown)) };
  } catch (error) {
    if (!(error instanceof ContentLimitError)) throw error;
    issues.push({ path: ['markdown'], message: error.message });
  }
  if (issues.length > 0) throw badInput(issues);
  return { ...parsed, markdown: columns } as WithBody<Input>;
}
