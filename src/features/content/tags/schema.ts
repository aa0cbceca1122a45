import type { FieldRef } from '@pothos/core';
import { z } from 'zod';
import type { Builder, Fields, Types } from '../../../graphql/builder.js';
import { connectionField } from '../../../graphql/connection.js';
import { enumRef, outputFields } from '../../../graphql/field.js';
import { nodeRef, nodeType, versionField } from '../../../graphql/node.js';
import { slugLookupField } from '../../../graphql/slug-lookup.js';
import { publications } from '../../publications/entity.js';
import { posts } from '../posts/entity.js';
import { TAG_LINKS } from '../posts/links.js';
import { postCountField, postsField } from '../posts/list-schema.js';
import { tags, tagsOfPost, tagsOfPublication, tagWithSlug } from './entity.js';
import { tagFields } from './fields.js';

/** A site asks for `first: 100` to get all of a post's tags, and should not pay for 100. */
const USUAL_MOST_TAGS = 20;

function tagsField<Parent>(
  t: Fields<Parent>,
  description: string,
  list: typeof tagsOfPost,
  assumedSize?: number,
): FieldRef<Types, unknown> {
  return connectionField(t, {
    of: tags,
    description,
    assumedSize,
    args: {
      kind: t.arg({ type: enumRef(t.builder, tagFields.kind.of), description: 'Only this kind. By default both.' }),
    },
    rules: z.object({ kind: tagFields.kind.rule.nullish() }),
    list: ({ kind }) => list(kind),
  });
}

export function addTagTypes(builder: Builder): void {
  nodeType(builder, tags, {
    description: 'A tag or a category. It is public once a published post has it; until then only writers see it.',
    fields: (t) => ({
      ...outputFields(t, tagFields),
      version: versionField(t),
      postCount: postCountField(t, TAG_LINKS),
      posts: postsField(t, TAG_LINKS),
    }),
  });

  builder.objectFields(nodeRef(builder, publications), (t) => ({
    tag: slugLookupField(t, { of: tags, description: 'The tag with this slug.', withSlug: tagWithSlug }),
    tags: tagsField(t, 'Its tags and categories, by name.', tagsOfPublication),
  }));

  builder.objectField(nodeRef(builder, posts), 'tags', (t) =>
    tagsField(t, 'Its tags and categories, in the order given.', tagsOfPost, USUAL_MOST_TAGS),
  );
}
