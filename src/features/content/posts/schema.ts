import type { Builder } from '../../../graphql/builder.js';
import { BODY_COST, outputFields } from '../../../graphql/field.js';
import { joinedField } from '../../../graphql/joined-field.js';
import { nodeRef, nodeType, viewerCanField } from '../../../graphql/node.js';
import { publishingFields } from '../publishing/schema.js';
import { POSTS, posts } from './entity.js';
import { postFields, postInputFields } from './fields.js';
import { neighbour } from './list.js';

const CLOSED = 'Null, without an error, when `viewerCanRead` is false.';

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
      ...publishingFields(t, POSTS),
      viewerCanPin: viewerCanField(t, 'posts:pin', (post) => post),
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
