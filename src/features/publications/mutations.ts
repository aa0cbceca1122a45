import type { InputFieldMap } from '@pothos/core';
import type { Builder } from '../../graphql/builder.js';
import { changedField, deletedIdField, type InputFields, mutation, targetFields } from '../../graphql/mutation.js';
import { deletePublication, updatePublication } from './change.js';
import { createPublication } from './create.js';
import { publications } from './entity.js';
import { Commenting } from './schema.js';
import { siteFields } from './site-schema.js';

const settings = (t: InputFields): InputFieldMap => ({
  commenting: t.field({ type: Commenting(t.builder), description: 'Who may comment. At first `USERS`.' }),
  description: t.string({ description: 'A tagline: at most 1,000 characters.' }),
  url: t.string({ description: 'Where readers find the site: an http or https URL.' }),
  language: t.string({ description: 'A BCP 47 tag, such as `en` or `pt-BR`.' }),
  ...siteFields(t),
});

export function addPublicationMutations(builder: Builder): void {
  mutation(builder, 'publicationCreate', {
    description: 'Creates a publication, with the caller as its owner. A slug that is taken is a `CONFLICT`.',
    access: 'instance:admin',
    input: (t) => ({
      slug: t.string({ required: true, description: 'Up to 200 letters, digits and `._~-`. It cannot be changed.' }),
      title: t.string({ required: true, description: 'One line of at most 200 characters.' }),
      ...settings(t),
    }),
    run: createPublication,
    payload: (t) => ({ publication: changedField(t, publications) }),
  });

  mutation(builder, 'publicationUpdate', {
    description: "Changes a publication's settings. A field left out keeps its value, and null clears it.",
    access: 'publications:write',
    input: (t) => ({
      ...targetFields(t, publications),
      title: t.string({ description: 'One line of at most 200 characters.' }),
      ...settings(t),
    }),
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
    run: deletePublication,
    payload: (t) => ({ deletedId: deletedIdField(t, publications) }),
  });
}
