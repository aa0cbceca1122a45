import type { Builder } from '../../../graphql/builder.js';
import { BODY_COST, htmlResolver, outputFields } from '../../../graphql/field.js';
import { joinedField } from '../../../graphql/joined-field.js';
import { nodeRef, nodeType, referenceField, viewerCanField } from '../../../graphql/node.js';
import { assets } from '../../assets/entity.js';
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
      html: t.string({
        resolve: htmlResolver(builder),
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
      coverImage: referenceField(t, assets, {
        description: 'The picture that heads the post, if it is an asset. `coverImageUrl` is then its address.',
        id: (post) => post.coverImage,
      }),
      ...publishingFields(t, POSTS),
      viewerCanPin: viewerCanField(t, 'posts:pin', (post) => post),
    }),
  });

  builder.objectFields(nodeRef(builder, posts), (t) => ({
    previous: joinedField(t, {
      description: 'The next older published post of the same kind and language, or null.',
      relation: neighbour('older'),
    }),
    next: joinedField(t, {
      description: 'The next newer published post of the same kind and language, or null.',
      relation: neighbour('newer'),
    }),
  }));
}
