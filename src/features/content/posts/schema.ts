import type { Builder } from '../../../graphql/builder.js';
import { outputFields } from '../../../graphql/field.js';
import { joinedField } from '../../../graphql/joined-field.js';
import { nodeRef, nodeType, referenceField, versionField, viewerCanField } from '../../../graphql/node.js';
import { publications } from '../../publications/entity.js';
import { posts } from './entity.js';
import { postFields, postInputFields } from './fields.js';
import { neighbour } from './list.js';

const CLOSED = 'Null, without an error, when `viewerCanRead` is false.';
/** A body is many times the size of any other field. */
const BODY_COST = { cost: 5 };

export function addPostTypes(builder: Builder): void {
  nodeType(builder, posts, {
    description: 'A post or a page. Everyone sees a published one; seeing any other needs `drafts:read`.',
    fields: (t) => ({
      ...outputFields(t, postFields),
      viewerCanRead: t.exposeBoolean('viewerCanRead', {
        description: 'Whether the caller gets the body, and all that is made from it.',
      }),
      html: t.exposeString('html', {
        nullable: true,
        extensions: BODY_COST,
        description: `The body, sanitized and safe to embed. ${CLOSED}`,
      }),
      markdown: t.exposeString('markdown', {
        extensions: BODY_COST,
        nullable: true,
        description: `${postInputFields.markdown.description} Null if it was imported as HTML. ${CLOSED}`,
      }),
      readingMinutes: t.exposeInt('readingMinutes', {
        nullable: true,
        description: `About how long the body takes to read. ${CLOSED}`,
      }),
      publishedAt: t.expose('publishedAt', {
        type: 'DateTime',
        nullable: true,
        description: 'When it was or will be published. Null if it has no date yet.',
      }),
      updatedAt: t.expose('updatedAt', { type: 'DateTime', description: 'When it last changed.' }),
      version: versionField(t),
      viewerCanEdit: viewerCanField(t, 'posts:write', (post) => post),
      viewerCanPublish: viewerCanField(t, 'posts:publish', (post) => post),
      viewerCanPin: viewerCanField(t, 'posts:pin', (post) => post),
      publication: referenceField(t, publications, {
        description: 'The publication that it belongs to.',
        isRequired: true,
        id: (post) => post.publicationId,
      }),
    }),
  });

  builder.objectFields(nodeRef(builder, posts), (t) => ({
    previous: joinedField(t, {
      description: 'The next older published post of the same kind, or null.',
      relation: neighbour('older'),
    }),
    next: joinedField(t, {
      description: 'The next newer published post of the same kind, or null.',
      relation: neighbour('newer'),
    }),
  }));
}
