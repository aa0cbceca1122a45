import type { InputFieldMap } from '@pothos/core';
import type { Builder } from '../../../graphql/builder.js';
import { customInput, rendersCustom } from '../../../graphql/custom/input.js';
import { inputFields } from '../../../graphql/field.js';
import type { InputField } from '../../../graphql/mutation.js';
import {
  changedField,
  createdEdgeField,
  type InputFields,
  mutation,
  targetFields,
  textLength,
} from '../../../graphql/mutation.js';
import { POSTS_CAP } from '../caps.js';
import { addDraftMutations } from '../history/pending/mutations.js';
import { draftViewOf } from '../history/pending/plugin.js';
import { restorable } from '../history/trash/kinds.js';
import { addTrashMutations } from '../history/trash/schema.js';
import { MAX_BODY_LENGTH } from '../html/index.js';
import { addPublishingMutations } from '../publishing/schema.js';
import { translationInput } from '../translations/inputs.js';
import { excuseUnchanged } from '../unchanged-values.js';
import { addBodyIssues } from './body.js';
import { createPost, updatePost } from './edit.js';
import { postEditor } from './editor.js';
import { POSTS, posts } from './entity.js';
import { postInputFields } from './fields.js';
import { MAX_AUTHORS_PER_POST, MAX_TAGS_PER_POST } from './links.js';
import { postList } from './list.js';
import { setPinned } from './pin.js';
import { createPostRules, postTargetRules, updatePostRules } from './rules.js';

function linkInput(
  t: InputFields,
  authorsNote = '',
): Record<'tagIds' | 'authorIds', InputField<string[] | null | undefined>> & {
  coverImageId: InputField<string | null | undefined>;
} {
  return {
    coverImageId: t.id({ description: 'An image among the assets, whose address becomes `coverImageUrl`.' }),
    tagIds: t.idList({ description: `All its tags, in order: at most ${MAX_TAGS_PER_POST}.` }),
    authorIds: t.idList({ description: `All its authors, in order: at most ${MAX_AUTHORS_PER_POST}.${authorsNote}` }),
  };
}

export function addPostMutations(builder: Builder): void {
  const inCustom = rendersCustom(builder, POSTS);
  const renders = (input: Record<string, unknown>): number =>
    textLength(input.markdown ?? input.html, MAX_BODY_LENGTH) + inCustom(input);

  mutation(builder, 'postCreate', {
    description: 'Creates a draft, which the caller owns.',
    access: 'posts:write',
    input: (t) => ({
      publicationId: t.id({ required: true, description: 'Where to create it.' }),
      ...inputFields(t, postInputFields, 'create'),
      ...translationInput(t),
      ...linkInput(t, " By default the caller's own byline, if any."),
      ...customInput(t, POSTS, 'create'),
    }),
    renders,
    rules: createPostRules,
    reviewIssues: addBodyIssues,
    run: createPost,
    payload: (t) => ({
      post: changedField(t, posts),
      edge: createdEdgeField(t, posts, ({ publicationId, kind }, actor) => ({
        list: postList({ filter: { status: 'DRAFT', kind } }, actor),
        parentId: publicationId,
      })),
    }),
  });

  const updateInput = (t: InputFields): InputFieldMap => ({
    ...targetFields(t, posts),
    ...inputFields(t, postInputFields, 'update'),
    ...linkInput(t),
    ...customInput(t, POSTS, 'update'),
  });
  mutation(builder, 'postUpdate', {
    description:
      'Changes a post. A field left out keeps its value, and null clears it. An old slug still finds the post.',
    access: 'posts:write',
    input: updateInput,
    renders,
    rules: updatePostRules,
    reviewIssues: async (context, input, issues) =>
      addBodyIssues(context, input, await excuseUnchanged(posts)(context, input, issues)),
    run: updatePost,
    payload: (t) => ({ post: changedField(t, posts) }),
  });

  addPublishingMutations(builder, POSTS);
  addDraftMutations(builder, postEditor, {
    input: updateInput,
    renders,
    rules: (more) => (platform) => updatePostRules(platform).safeExtend(more),
    reviewIssues: async (context, input, issues) =>
      addBodyIssues(context, input, await excuseUnchanged(posts, await draftViewOf(context))(context, input, issues)),
  });
  addTrashMutations(builder, restorable(POSTS, POSTS_CAP));

  mutation(builder, 'postPin', {
    description: 'Pins a post. Pinning one that is pinned changes nothing, and a pinned draft stays unseen.',
    access: 'posts:pin',
    input: (t) => targetFields(t, posts),
    rules: postTargetRules,
    run: (context, input) => setPinned(context, input, true),
    payload: (t) => ({ post: changedField(t, posts) }),
  });

  mutation(builder, 'postUnpin', {
    description: 'Takes the pin off a post, if it has one.',
    access: 'posts:pin',
    input: (t) => targetFields(t, posts),
    rules: postTargetRules,
    run: (context, input) => setPinned(context, input, false),
    payload: (t) => ({ post: changedField(t, posts) }),
  });
}
