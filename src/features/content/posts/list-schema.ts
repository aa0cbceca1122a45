import type { FieldRef } from '@pothos/core';
import { countRows } from '../../../core/paging/count.js';
import type { Identified } from '../../../core/reading/entity.js';
import { OrderDirection } from '../../../graphql/base-types.js';
import type { Builder, Fields, Types } from '../../../graphql/builder.js';
import { connectionField } from '../../../graphql/connection.js';
import { defineEnum, defineType } from '../../../graphql/define-type.js';
import { enumRef } from '../../../graphql/field.js';
import { batchByParent, perField, readAs } from '../../../graphql/loading.js';
import { nodeRef, viewerCanField } from '../../../graphql/node.js';
import { slugLookupField } from '../../../graphql/slug-lookup.js';
import { publications } from '../../publications/entity.js';
import { posts } from './entity.js';
import { postFields } from './fields.js';
import type { LinkTable } from './links.js';
import { MAX_SEARCH_LENGTH, postList, postListRules, postWithSlug } from './list.js';

const PostOrderField = defineEnum('PostOrderField', 'What posts can be sorted by. Ties are settled by id.', {
  PUBLISHED_AT: 'The date of publication. A post without one counts as the newest.',
  UPDATED_AT: 'The time of the last change.',
  TITLE: 'The title, by code point, without regard to case or accents.',
  RELEVANCE: 'How well a post matches `filter.search`, which must be given. `DESC` puts the best first.',
});

const PostOrder = defineType((builder) =>
  builder.inputType('PostOrder', {
    description: 'An order for posts. A cursor is valid only in the order that gave it.',
    fields: (t) => ({
      field: t.field({ type: PostOrderField(builder), required: true, description: 'What to sort by.' }),
      direction: t.field({ type: OrderDirection(builder), required: true, description: 'Which end comes first.' }),
    }),
  }),
);

const PostFilter = defineType((builder) =>
  builder.inputType('PostFilter', {
    description: 'Which posts to list. A post must meet every condition given.',
    fields: (t) => ({
      kind: t.field({ type: enumRef(builder, postFields.kind.of), description: 'By default `POST`.' }),
      status: t.field({
        type: enumRef(builder, postFields.status.of),
        description: 'By default `PUBLISHED`. Others need `drafts:read`, or are empty.',
      }),
      tag: t.string({ description: "A tag's slug." }),
      author: t.string({ description: "An author's slug." }),
      isPinned: t.boolean({ description: 'True for the pinned ones, false for the others. By default both.' }),
      search: t.string({
        description: `Words to find in title, excerpt and body: at most ${MAX_SEARCH_LENGTH} characters. Takes "phrases", \`or\` and \`-word\`. Blank finds all.`,
      }),
      publishedAfter: t.field({ type: 'DateTime', description: 'Published later than this.' }),
      publishedBefore: t.field({ type: 'DateTime', description: 'Published earlier than this.' }),
      updatedAfter: t.field({ type: 'DateTime', description: 'Changed later than this.' }),
    }),
  }),
);

/** The `posts` of a publication or, given their links, of a tag or an author. */
export function postsField<Parent extends Identified>(t: Fields<Parent>, links?: LinkTable): FieldRef<Types, unknown> {
  return connectionField(t, {
    of: posts,
    description: 'Its posts. By default the published ones of kind `POST`, newest first.',
    args: {
      orderBy: t.arg({ type: PostOrder(t.builder), description: 'By default `PUBLISHED_AT`, `DESC`.' }),
      filter: t.arg({ type: PostFilter(t.builder), description: 'Narrows the list and its counts.' }),
    },
    rules: postListRules,
    list: (args, actor) => postList(args, actor, links),
  });
}

export function postCountField<Parent extends Identified>(
  t: Fields<Parent>,
  links: LinkTable,
): FieldRef<Types, unknown> {
  return t.int({
    description: 'How many published posts of kind `POST` it has: the default `totalCount` of `posts`.',
    resolve: (parent, _args, context, info) =>
      perField(context, info, () =>
        batchByParent((ids) => countRows(readAs(context), postList({}, context.actor, links), ids)),
      ).load(parent.id),
  });
}

export function addPostLists(builder: Builder): void {
  builder.objectFields(nodeRef(builder, publications), (t) => ({
    post: slugLookupField(t, {
      of: posts,
      description: 'The post or page that has this slug, or used to.',
      withSlug: postWithSlug,
    }),
    posts: postsField(t),
    viewerCanCreatePost: viewerCanField(t, 'posts:write', ({ id }, actor) => ({
      publicationId: id,
      ownerId: actor.userId,
    })),
  }));
}
