import type { FieldRef, InputFieldMap } from '@pothos/core';
import type { OrderBy } from '../../../core/custom/listing.js';
import { countRows } from '../../../core/paging/count.js';
import type { Identified } from '../../../core/reading/entity.js';
import type { PostKind } from '../../../generated/prisma/enums.js';
import type { Builder, Fields, Types } from '../../../graphql/builder.js';
import { connectionField } from '../../../graphql/connection.js';
import { defineType } from '../../../graphql/define-type.js';
import { enumRef } from '../../../graphql/field.js';
import { customFilter, filterInput, type ListPlace, listFilter, orderInput } from '../../../graphql/filter.js';
import { batchByParent, perField, readAs } from '../../../graphql/loading.js';
import type { InputFields } from '../../../graphql/mutation.js';
import { nodeRef, viewerCanField } from '../../../graphql/node.js';
import { slugLookupField } from '../../../graphql/slug-lookup.js';
import { publications } from '../../publications/entity.js';
import { dateFilters, NEWEST_FIRST } from '../publishing/dates.js';
import { SEARCH_SYNTAX } from '../search/list.js';
import { treeFilters } from '../structure/tree.js';
import { languagesFilter } from '../translations/inputs.js';
import { posts } from './entity.js';
import { postFields } from './fields.js';
import { postListing } from './filter.js';
import type { LinkTable } from './links.js';
import { postList, postListRules, postWithSlug } from './list.js';

const listingOf = defineType((builder) => postListing(builder.options.app.registry));

/** An index answers these at the top of a filter, or they have a price of their own. */
const FREE = { extensions: { isFree: true } };
const TOP_ONLY = 'Only at the top of a filter.';

function postFilterFields(t: InputFields): InputFieldMap {
  const { builder } = t;
  return {
    kind: t.field({
      ...FREE,
      type: enumRef(builder, postFields.kind),
      description: `By default \`POST\`. ${TOP_ONLY}`,
    }),
    status: t.field({
      ...FREE,
      type: enumRef(builder, postFields.status),
      description: `By default \`PUBLISHED\`. Others need \`drafts:read\`, or are empty. ${TOP_ONLY}`,
    }),
    tag: t.string({ ...FREE, description: "A tag's slug." }),
    tags: t.field({ type: listFilter(builder, 'String'), description: 'The slugs of its tags.' }),
    author: t.string({ ...FREE, description: "An author's slug." }),
    isPinned: t.boolean({ ...FREE, description: 'True for the pinned ones, false for the others. By default both.' }),
    search: t.string({
      ...FREE,
      description: `Words to find in its title, excerpt, body and searchable fields: ${SEARCH_SYNTAX} Blank finds all. ${TOP_ONLY}`,
    }),
    publishedAfter: t.field({ ...FREE, type: 'DateTime', description: 'Published later than this.' }),
    publishedBefore: t.field({ ...FREE, type: 'DateTime', description: 'Published earlier than this.' }),
    updatedAfter: t.field({ ...FREE, type: 'DateTime', description: 'Changed later than this.' }),
    ...treeFilters(t),
    ...languagesFilter(t),
    ...dateFilters(t),
    ...customFilter(t, listingOf(builder)),
  };
}

interface PostsPlace extends ListPlace {
  links?: LinkTable;
  cost?: number;
  /** For a list that is not of the newest posts unless it is asked to be. */
  defaults?: { kind: PostKind; orderBy: OrderBy; description: string };
}

/** A connection of posts. Those of a tag or an author are found by their `links`. */
export function postsField<Parent extends Identified>(
  t: Fields<Parent>,
  { description, access, within, links, defaults, cost }: PostsPlace,
): FieldRef<Types, unknown> {
  const { builder } = t;
  const usual = defaults?.orderBy ?? NEWEST_FIRST;
  const listing = listingOf(builder);
  const filter = filterInput(
    builder,
    listing,
    'Which posts to list. A post must meet every condition given.',
    postFilterFields,
  );
  return connectionField(t, {
    of: posts,
    access,
    cost,
    description: `${description} ${defaults?.description ?? 'By default the published ones of kind `POST`, newest first.'}`,
    args: {
      orderBy: t.arg({
        type: orderInput(builder, listing, 'posts', ['POSITION']),
        description: `By default \`${usual.field}\`, \`${usual.direction}\`.`,
      }),
      filter: t.arg({ type: filter, description: 'Narrows the list and its counts.' }),
    },
    rules: postListRules(listing),
    list(given, actor) {
      const args = defaults
        ? { orderBy: given.orderBy ?? usual, filter: { ...given.filter, kind: given.filter?.kind ?? defaults.kind } }
        : given;
      return postList(args, actor, { listing, links, within: within?.(actor) });
    },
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
        batchByParent((ids) => countRows(readAs(context), postList({}, context.actor, { links }), ids)),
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
    posts: postsField(t, { description: 'Its posts.' }),
    viewerCanCreatePost: viewerCanField(t, 'posts:write', ({ id }, actor) => ({
      publicationId: id,
      ownerId: actor.userId,
    })),
  }));
}
