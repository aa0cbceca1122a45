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
import { createTag, deleteTag, updateTag } from './edit.js';
import { tags, tagsOfPublication } from './entity.js';
import { TagKind } from './schema.js';

const tagFields = (t: InputFields, isNew: boolean): InputFieldMap => ({
  name: t.string({ required: isNew, description: 'One line of at most 200 characters.' }),
  slug: t.string({ description: 'Up to 200 letters, digits and `._~-`. One that is taken is a `CONFLICT`.' }),
  kind: t.field({ type: TagKind(t.builder), description: 'Tag or category.' }),
  description: t.string({ description: 'At most 2,000 characters.' }),
});

export function addTagMutations(builder: Builder): void {
  mutation(builder, 'tagCreate', {
    description: 'Creates a tag: by default of kind `TAG`, with a free slug made from its name.',
    access: 'tags:write',
    input: (t) => ({
      publicationId: t.id({ required: true, description: 'Where to create it.' }),
      ...tagFields(t, true),
    }),
    run: createTag,
    payload: (t) => ({
      tag: changedField(t, tags),
      edge: createdEdgeField(t, tags, (tag) => ({ list: tagsOfPublication(), parentId: tag.publicationId })),
    }),
  });

  mutation(builder, 'tagUpdate', {
    description: 'Changes a tag. A field left out keeps its value, and null clears it.',
    access: 'tags:write',
    input: (t) => ({ ...targetFields(t, tags), ...tagFields(t, false) }),
    run: updateTag,
    payload: (t) => ({ tag: changedField(t, tags) }),
  });

  mutation(builder, 'tagDelete', {
    description: 'Deletes a tag and takes it off its posts.',
    access: 'tags:write',
    input: (t) => targetFields(t, tags),
    run: deleteTag,
    payload: (t) => ({ deletedId: deletedIdField(t, tags) }),
  });
}
