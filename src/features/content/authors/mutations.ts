import type { Builder } from '../../../graphql/builder.js';
import { customInput, rendersCustom } from '../../../graphql/custom/input.js';
import { inputFields } from '../../../graphql/field.js';
import { changedField, createdEdgeField, deletedIdField, mutation, targetFields } from '../../../graphql/mutation.js';
import { AUTHORS_CAP } from '../caps.js';
import { restorableLabel } from '../history/trash/kinds.js';
import { addTrashMutations } from '../history/trash/schema.js';
import { excuseUnchanged } from '../unchanged-values.js';
import {
  createAuthor,
  createAuthorRules,
  deleteAuthor,
  deleteAuthorRules,
  updateAuthor,
  updateAuthorRules,
} from './edit.js';
import { AUTHORS, AUTHORS_OF_PUBLICATION, authors } from './entity.js';
import { authorFields } from './fields.js';

const USER_ID = {
  description:
    'The member whose byline this is. They become the owner of its posts that have none, so this also needs `posts:write`.',
};

export function addAuthorMutations(builder: Builder): void {
  mutation(builder, 'authorCreate', {
    description: 'Creates a byline, by default with a free slug made from its name.',
    access: 'authors:write',
    input: (t) => ({
      publicationId: t.id({ required: true, description: 'Where to create it.' }),
      ...inputFields(t, authorFields, 'create'),
      ...customInput(t, AUTHORS, 'create'),
      userId: t.id(USER_ID),
    }),
    renders: rendersCustom(builder, AUTHORS),
    rules: createAuthorRules,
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
    input: (t) => ({
      ...targetFields(t, authors),
      ...inputFields(t, authorFields, 'update'),
      ...customInput(t, AUTHORS, 'update'),
      userId: t.id(USER_ID),
    }),
    renders: rendersCustom(builder, AUTHORS),
    rules: updateAuthorRules,
    reviewIssues: excuseUnchanged(authors),
    run: updateAuthor,
    payload: (t) => ({ author: changedField(t, authors) }),
  });

  mutation(builder, 'authorDelete', {
    description: 'Moves a byline to the trash, and takes it off its posts, which stay.',
    access: 'authors:write',
    input: (t) => targetFields(t, authors),
    rules: deleteAuthorRules,
    run: deleteAuthor,
    payload: (t) => ({ deletedId: deletedIdField(t, authors) }),
  });

  addTrashMutations(builder, restorableLabel(AUTHORS, 'author', AUTHORS_CAP));
}
