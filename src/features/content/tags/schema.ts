import type { FieldRef } from '@pothos/core';
import { z } from 'zod';
import { TagKind as TagKindValue } from '../../../generated/prisma/enums.js';
import type { Builder, Fields, Types } from '../../../graphql/builder.js';
import { connectionField } from '../../../graphql/connection.js';
import { defineEnum } from '../../../graphql/define-type.js';
import { nodeRef, nodeType, versionField } from '../../../graphql/node.js';
import { slugLookupField } from '../../../graphql/slug-lookup.js';
import { publications } from '../../publications/entity.js';
import { posts } from '../posts/entity.js';
import { TAG_LINKS } from '../posts/links.js';
import { postCountField, postsField } from '../posts/list-schema.js';
import { tags, tagsOfPost, tagsOfPublication, tagWithSlug } from './entity.js';

export const TagKind = defineEnum('TagKind', 'How a site uses a tag. Both kinds share one set of slugs.', {
  TAG: 'A keyword.',
  CATEGORY: 'A broad section of the site.',
});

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
    args: { kind: t.arg({ type: TagKind(t.builder), description: 'Only this kind. By default both.' }) },
    rules: z.object({ kind: z.enum(TagKindValue).nullish() }),
    list: ({ kind }) => list(kind),
  });
}

export function addTagTypes(builder: Builder): void {
  nodeType(builder, tags, {
    description: 'A tag or a category. It is public once a published post has it; until then only writers see it.',
    fields: (t) => ({
      kind: t.expose('kind', { type: TagKind(builder), description: 'Whether this is a tag or a category.' }),
      slug: t.exposeString('slug', { description: "Unique among its publication's tags." }),
      name: t.exposeString('name', { description: 'Plain text.' }),
      description: t.exposeString('description', { nullable: true, description: 'What it stands for, as plain text.' }),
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
