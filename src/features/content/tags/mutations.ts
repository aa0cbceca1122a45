import type { Builder } from '../../../graphql/builder.js';
import { customInput, rendersCustom } from '../../../graphql/custom/input.js';
import { inputFields } from '../../../graphql/field.js';
import { changedField, createdEdgeField, deletedIdField, mutation, targetFields } from '../../../graphql/mutation.js';
import { TAGS_CAP } from '../caps.js';
import { restorableLabel } from '../history/trash/kinds.js';
import { addTrashMutations } from '../history/trash/schema.js';
import { translationInput } from '../translations/inputs.js';
import { excuseUnchanged } from '../unchanged-values.js';
import { createTag, createTagRules, deleteTag, deleteTagRules, updateTag, updateTagRules } from './edit.js';
import { TAGS, tags, tagsOfPublication } from './entity.js';
import { tagFields } from './fields.js';

export function addTagMutations(builder: Builder): void {
  mutation(builder, 'tagCreate', {
    description: 'Creates a tag: by default of kind `TAG`, with a free slug made from its name.',
    access: 'tags:write',
    input: (t) => ({
      publicationId: t.id({ required: true, description: 'Where to create it.' }),
      ...inputFields(t, tagFields, 'create'),
      ...translationInput(t),
      ...customInput(t, TAGS, 'create'),
    }),
    renders: rendersCustom(builder, TAGS),
    rules: createTagRules,
    run: createTag,
    payload: (t) => ({
      tag: changedField(t, tags),
      edge: createdEdgeField(t, tags, (tag) => ({ list: tagsOfPublication(), parentId: tag.publicationId })),
    }),
  });

  mutation(builder, 'tagUpdate', {
    description: 'Changes a tag. A field left out keeps its value, and null clears it.',
    access: 'tags:write',
    input: (t) => ({
      ...targetFields(t, tags),
      ...inputFields(t, tagFields, 'update'),
      ...customInput(t, TAGS, 'update'),
    }),
    renders: rendersCustom(builder, TAGS),
    rules: updateTagRules,
    reviewIssues: excuseUnchanged(tags),
    run: updateTag,
    payload: (t) => ({ tag: changedField(t, tags) }),
  });

  mutation(builder, 'tagDelete', {
    description: 'Moves a tag to the trash, and takes it off its posts.',
    access: 'tags:write',
    input: (t) => targetFields(t, tags),
    rules: deleteTagRules,
    run: deleteTag,
    payload: (t) => ({ deletedId: deletedIdField(t, tags) }),
  });

  addTrashMutations(builder, restorableLabel(TAGS, 'tag', TAGS_CAP));
}
