import type { FieldRef, InputFieldMap } from '@pothos/core';
import { z } from 'zod';
import type { Identified } from '../../../core/reading/entity.js';
import type { Builder, Fields, Types } from '../../../graphql/builder.js';
import { connectionField } from '../../../graphql/connection.js';
import { enumRef, outputFields } from '../../../graphql/field.js';
import { nodeRef, nodeType, versionField } from '../../../graphql/node.js';
import { slugLookupField } from '../../../graphql/slug-lookup.js';
import { publications } from '../../publications/entity.js';
import { type LabelPlace, labelsField } from '../label-list.js';
import { posts } from '../posts/entity.js';
import { TAG_LINKS } from '../posts/links.js';
import { postCountField, postsField } from '../posts/list-schema.js';
import { treeConditions, treeFilters } from '../structure/tree.js';
import { languagesFilter } from '../translations/inputs.js';
import { languagesRule } from '../translations/list.js';
import { ofKind, TAGS, tags, tagsOfPost, tagWithSlug } from './entity.js';
import { tagFields } from './fields.js';

/** A site asks for `first: 100` to get all of a post's tags, and should not pay for 100. */
const USUAL_MOST_TAGS = 20;

const TAG_ORDERS = { POSITION: 'The `position`, as among the categories below one parent.' };
const KIND_RULES = { kind: tagFields.kind.rule.nullish() };

function kindArgument<Parent>(t: Fields<Parent>): InputFieldMap {
  return { kind: t.arg({ type: enumRef(t.builder, tagFields.kind), description: 'Only this kind. By default both.' }) };
}

export function tagsField<Parent extends Identified>(t: Fields<Parent>, place: LabelPlace): FieldRef<Types, unknown> {
  return labelsField(t, TAGS, place, {
    orders: TAG_ORDERS,
    conditions: treeConditions(tags),
    top: { languages: languagesRule.nullish() },
    filters: (f) => ({ ...treeFilters(f), ...languagesFilter(f) }),
    args: kindArgument(t),
    shape: KIND_RULES,
    where: ({ kind }) => ofKind(kind),
  });
}

export function addTagTypes(builder: Builder): void {
  nodeType(builder, tags, {
    description:
      'A tag or a category. It is public once a published post has it, or a category below it; until then only writers see it.',
    fields: (t) => ({
      ...outputFields(t, tagFields),
      version: versionField(t),
      postCount: postCountField(t, TAG_LINKS),
      posts: postsField(t, { description: 'Its posts.', links: TAG_LINKS }),
    }),
  });

  builder.objectFields(nodeRef(builder, publications), (t) => ({
    tag: slugLookupField(t, { of: tags, description: 'The tag with this slug.', withSlug: tagWithSlug }),
    tags: tagsField(t, { description: 'Its tags and categories, by default by name.' }),
  }));

  builder.objectField(nodeRef(builder, posts), 'tags', (t) =>
    connectionField(t, {
      of: tags,
      description: 'Its tags and categories, in the order given.',
      assumedSize: USUAL_MOST_TAGS,
      args: kindArgument(t),
      rules: z.object(KIND_RULES),
      list: ({ kind }) => tagsOfPost(kind),
    }),
  );
}
