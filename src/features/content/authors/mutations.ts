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
import { createAuthor, deleteAuthor, updateAuthor } from './edit.js';
import { AUTHORS_OF_PUBLICATION, authors } from './entity.js';

const authorFields = (t: InputFields, isNew: boolean): InputFieldMap => ({
  name: t.string({ required: isNew, description: 'One line of at most 200 characters.' }),
  slug: t.string({ description: 'Up to 200 letters, digits and `._~-`. One that is taken is a `CONFLICT`.' }),
  bio: t.string({ description: 'At most 5,000 characters.' }),
  url: t.string({ description: 'An http or https URL.' }),
  avatarUrl: t.string({ description: 'An http or https URL, or a path that starts with `/`.' }),
  userId: t.id({
    description:
      'The member whose byline this is. They become the owner of its posts that have none, so this also needs `posts:write`.',
  }),
});

export function addAuthorMutations(builder: Builder): void {
  mutation(builder, 'authorCreate', {
    description: 'Creates a byline, by default with a free slug made from its name.',
    access: 'authors:write',
    input: (t) => ({
      publicationId: t.id({ required: true, description: 'Where to create it.' }),
      ...authorFields(t, true),
    }),
    run: createAuthor,
    payload: (t) => ({
      author: changedField(t, authors),
      edge: createdEdgeField(t, authors, (author) => ({
        list: AUTHORS_OF_PUBLICATION,
        parentId: author.publicationId,
      })),
    }),
  });

  mutation(builder, 'authorUpdate', {
    description: 'Changes a byline. A field left out keeps its value, and null clears it.',
    access: 'authors:write',
    input: (t) => ({ ...targetFields(t, authors), ...authorFields(t, false) }),
    run: updateAuthor,
    payload: (t) => ({ author: changedField(t, authors) }),
  });

  mutation(builder, 'authorDelete', {
    description: 'Deletes a byline and takes it off its posts, which stay.',
    access: 'authors:write',
    input: (t) => targetFields(t, authors),
    run: deleteAuthor,
    payload: (t) => ({ deletedId: deletedIdField(t, authors) }),
  });
}
