import type { Builder } from '../../graphql/builder.js';
import { customInput, rendersCustom } from '../../graphql/custom/input.js';
import { inputFields } from '../../graphql/field.js';
import { changedField, deletedIdField, mutation, targetFields } from '../../graphql/mutation.js';
import { deletePublication, deletePublicationRules, updatePublication, updatePublicationRules } from './change.js';
import { createPublication, createPublicationRules } from './create.js';
import { PUBLICATIONS, publications } from './entity.js';
import { publicationFields, settingFields } from './fields.js';

export function addPublicationMutations(builder: Builder): void {
  mutation(builder, 'publicationCreate', {
    description: 'Creates a publication, with the caller as its owner. A slug that is taken is a `CONFLICT`.',
    access: 'instance:admin',
    input: (t) => ({ ...inputFields(t, publicationFields, 'create'), ...customInput(t, PUBLICATIONS, 'create') }),
    renders: rendersCustom(builder, PUBLICATIONS),
    rules: createPublicationRules,
    run: createPublication,
    payload: (t) => ({ publication: changedField(t, publications) }),
  });

  mutation(builder, 'publicationUpdate', {
    description: "Changes a publication's settings. A field left out keeps its value, and null clears it.",
    access: 'publications:write',
    input: (t) => ({
      ...targetFields(t, publications),
      ...inputFields(t, settingFields, 'update'),
      ...customInput(t, PUBLICATIONS, 'update'),
    }),
    renders: rendersCustom(builder, PUBLICATIONS),
    rules: updatePublicationRules,
    run: updatePublication,
    payload: (t) => ({ publication: changedField(t, publications) }),
  });

  mutation(builder, 'publicationDelete', {
    description: 'Deletes a publication with all its content, memberships and webhooks, for good.',
    access: 'publications:write',
    isSensitive: true,
    input: (t) => ({
      ...targetFields(t, publications),
      confirmSlug: t.string({ required: true, description: "The publication's slug, to guard against a wrong id." }),
    }),
    rules: deletePublicationRules,
    run: deletePublication,
    payload: (t) => ({ deletedId: deletedIdField(t, publications) }),
  });
}
