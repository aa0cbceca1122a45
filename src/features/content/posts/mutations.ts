import type { InputFieldMap } from '@pothos/core';
import type { Builder } from '../../../graphql/builder.js';
import {
  changedField,
  createdEdgeField,
  deletedIdField,
  type InputFields,
  mutation,
  targetFields,
} from '../../../graphql/mutation.js';
import { MAX_BODY_LENGTH } from '../html/index.js';
import { createPost, deletePost, updatePost } from './edit.js';
import { posts } from './entity.js';
import { MAX_AUTHORS_PER_POST, MAX_TAGS_PER_POST } from './links.js';
import { postList } from './list.js';
import { setPinned } from './pin.js';
import { publishPost, unpublishPost } from './publish.js';
import { MAX_TITLE_LENGTH } from './rules.js';
import { PostKind, PostVisibility } from './schema.js';

const BODY = { field: 'markdown', maxLength: MAX_BODY_LENGTH };

function postFields(t: InputFields, isNew: boolean): InputFieldMap {
  const ifNew = (text: string): string => (isNew ? ` ${text}` : '');
  return {
    title: t.string({ required: isNew, description: `One line of at most ${MAX_TITLE_LENGTH} characters.` }),
    markdown: t.string({
      required: isNew,
      description: `The body, in CommonMark: at most ${MAX_BODY_LENGTH} characters.`,
    }),
    slug: t.string({
      description: `Up to 200 letters, digits and \`._~-\`. One that is taken is a \`CONFLICT\`.${ifNew('By default a free one is made from the title.')}`,
    }),
    kind: t.field({ type: PostKind(t.builder), description: `Post or page.${ifNew('By default `POST`.')}` }),
    visibility: t.field({
      type: PostVisibility(t.builder),
      description: `Who gets the body.${ifNew('By default `PUBLIC`.')}`,
    }),
    excerpt: t.string({ description: 'At most 2,000 characters. It is public even where the body is not.' }),
    coverImageUrl: t.string({ description: 'An http or https URL, or a path that starts with `/`.' }),
    coverImageAlt: t.string({ description: 'One line of at most 500 characters.' }),
    seoTitle: t.string({ description: `One line of at most ${MAX_TITLE_LENGTH} characters.` }),
    seoDescription: t.string({ description: 'At most 1,000 characters.' }),
    canonicalUrl: t.string({ description: 'An http or https URL.' }),
    noIndex: t.boolean({ description: `Whether search engines should leave it out.${ifNew('By default false.')}` }),
    tagIds: t.idList({ description: `All its tags, in order: at most ${MAX_TAGS_PER_POST}.` }),
    authorIds: t.idList({
      description: `All its authors, in order: at most ${MAX_AUTHORS_PER_POST}.${ifNew("By default the caller's own byline, if any.")}`,
    }),
  };
}

export function addPostMutations(builder: Builder): void {
  mutation(builder, 'postCreate', {
    description: 'Creates a draft, which the caller owns.',
    access: 'posts:write',
    input: (t) => ({
      publicationId: t.id({ required: true, description: 'Where to create it.' }),
      ...postFields(t, true),
    }),
    renders: BODY,
    run: createPost,
    payload: (t) => ({
      post: changedField(t, posts),
      edge: createdEdgeField(t, posts, ({ publicationId, kind }, actor) => ({
        list: postList({ filter: { status: 'DRAFT', kind } }, actor),
        parentId: publicationId,
      })),
    }),
  });

  mutation(builder, 'postUpdate', {
    description:
      'Changes a post. A field left out keeps its value, and null clears it. An old slug still finds the post.',
    access: 'posts:write',
    input: (t) => ({ ...targetFields(t, posts), ...postFields(t, false) }),
    renders: BODY,
    run: updatePost,
    payload: (t) => ({ post: changedField(t, posts) }),
  });

  mutation(builder, 'postPublish', {
    description: 'Publishes or schedules a post. Publishing one that is published changes nothing.',
    access: 'posts:publish',
    input: (t) => ({
      ...targetFields(t, posts),
      at: t.field({ type: 'DateTime', description: 'Its date. A future one schedules the post. By default now.' }),
    }),
    run: publishPost,
    payload: (t) => ({ post: changedField(t, posts) }),
  });

  mutation(builder, 'postUnpublish', {
    description: 'Makes a published or scheduled post a draft again.',
    access: 'posts:publish',
    input: (t) => targetFields(t, posts),
    run: unpublishPost,
    payload: (t) => ({ post: changedField(t, posts) }),
  });

  mutation(builder, 'postPin', {
    description: 'Pins a post. Pinning one that is pinned changes nothing, and a pinned draft stays unseen.',
    access: 'posts:pin',
    input: (t) => targetFields(t, posts),
    run: (context, input) => setPinned(context, input, true),
    payload: (t) => ({ post: changedField(t, posts) }),
  });

  mutation(builder, 'postUnpin', {
    description: 'Takes the pin off a post, if it has one.',
    access: 'posts:pin',
    input: (t) => targetFields(t, posts),
    run: (context, input) => setPinned(context, input, false),
    payload: (t) => ({ post: changedField(t, posts) }),
  });

  mutation(builder, 'postDelete', {
    description: 'Deletes a post and its comments, for good.',
    access: 'posts:write',
    input: (t) => targetFields(t, posts),
    run: deletePost,
    payload: (t) => ({ deletedId: deletedIdField(t, posts) }),
  });
}
