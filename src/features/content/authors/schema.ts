import type { FieldRef } from '@pothos/core';
import type { Identified } from '../../../core/reading/entity.js';
import type { Builder, Fields, Types } from '../../../graphql/builder.js';
import { outputFields } from '../../../graphql/field.js';
import type { ListPlace } from '../../../graphql/filter.js';
import { joinedField } from '../../../graphql/joined-field.js';
import { loadMany } from '../../../graphql/loading.js';
import { nodeRef, nodeType, referenceField, versionField } from '../../../graphql/node.js';
import { slugLookupField } from '../../../graphql/slug-lookup.js';
import { users } from '../../identity/accounts/entity.js';
import { publications } from '../../publications/entity.js';
import { labelsField } from '../label-list.js';
import { posts } from '../posts/entity.js';
import { AUTHOR_LINKS, MAX_AUTHORS_PER_POST } from '../posts/links.js';
import { postCountField, postsField } from '../posts/list-schema.js';
import { AUTHORS, authors, authorsOfPost, authorWithSlug } from './entity.js';
import { authorFields } from './fields.js';

const ALL_AUTHORS = authorsOfPost(MAX_AUTHORS_PER_POST);

export function authorsField<Parent extends Identified>(t: Fields<Parent>, place: ListPlace): FieldRef<Types, unknown> {
  return labelsField(t, AUTHORS, place);
}

export function addAuthorTypes(builder: Builder): void {
  nodeType(builder, authors, {
    description: 'A byline, with or without an account. It is public once it is on a published post.',
    fields: (t) => ({
      ...outputFields(t, authorFields),
      version: versionField(t),
      postCount: postCountField(t, AUTHOR_LINKS),
      posts: postsField(t, { description: 'Its posts.', links: AUTHOR_LINKS }),
    }),
  });

  builder.objectFields(nodeRef(builder, publications), (t) => ({
    author: slugLookupField(t, { of: authors, description: 'The author with this slug.', withSlug: authorWithSlug }),
    authors: authorsField(t, { description: 'Its authors, by default by name.' }),
  }));

  builder.objectFields(nodeRef(builder, posts), (t) => ({
    author: joinedField(t, { description: 'The first of `authors`, or null.', relation: authorsOfPost(1) }),
    authors: t.field({
      type: [nodeRef(builder, authors)],
      description: `Its bylines, in the order given: at most ${MAX_AUTHORS_PER_POST}.`,
      resolve: (post, _args, context, info) => loadMany(context, info, ALL_AUTHORS, post.id),
    }),
  }));

  builder.objectField(nodeRef(builder, authors), 'user', (t) =>
    referenceField(t, users, {
      access: { scope: 'members:read', on: (author) => author.user },
      description: 'The account whose byline this is. Null if it has none, or if that user is no longer a member.',
      id: (author) => author.user.ownerId,
    }),
  );
}
