import type { Builder } from '../../../graphql/builder.js';
import { defineEnum } from '../../../graphql/define-type.js';
import { joinedField } from '../../../graphql/joined-field.js';
import { nodeRef, nodeType, referenceField, versionField, viewerCanField } from '../../../graphql/node.js';
import { publications } from '../../publications/entity.js';
import { posts } from './entity.js';
import { neighbour } from './list.js';

export const PostKind = defineEnum('PostKind', 'What a post is to its site.', {
  POST: 'A dated entry in the stream.',
  PAGE: 'A standing page, such as "About".',
});

export const PostStatus = defineEnum('PostStatus', 'How far a post is on its way to readers.', {
  DRAFT: 'Not published. Seeing it needs `drafts:read`.',
  SCHEDULED: 'To be published at `publishedAt`. Until then, seeing it needs `drafts:read`.',
  PUBLISHED: 'Listed for everyone.',
});

export const PostVisibility = defineEnum('PostVisibility', 'Who gets the body of a post that they can see.', {
  PUBLIC: 'Everyone.',
  MEMBERS: 'Only callers with `posts:read`.',
});

const CLOSED = 'Null, without an error, when `viewerCanRead` is false.';
/** A body is many times the size of any other field. */
const BODY_COST = { cost: 5 };

export function addPostTypes(builder: Builder): void {
  nodeType(builder, posts, {
    description: 'A post or a page. Everyone sees a published one; seeing any other needs `drafts:read`.',
    fields: (t) => ({
      kind: t.expose('kind', { type: PostKind(builder), description: 'Whether this is a post or a page.' }),
      status: t.expose('status', { type: PostStatus(builder), description: 'Whether it is published.' }),
      visibility: t.expose('visibility', { type: PostVisibility(builder), description: 'Who gets its body.' }),
      slug: t.exposeString('slug', { description: 'Unique in its publication. In any script, never percent-encoded.' }),
      title: t.exposeString('title', { description: 'Plain text.' }),
      viewerCanRead: t.exposeBoolean('viewerCanRead', {
        description: 'Whether the caller gets the body, and all that is made from it.',
      }),
      excerpt: t.exposeString('excerpt', {
        nullable: true,
        description: "Plain text: the writer's own summary or else, if `viewerCanRead`, the start of the body.",
      }),
      html: t.exposeString('html', {
        nullable: true,
        extensions: BODY_COST,
        description: `The body, sanitized and safe to embed. ${CLOSED}`,
      }),
      markdown: t.exposeString('markdown', {
        extensions: BODY_COST,
        nullable: true,
        description: `The body as written, not sanitized. Null if it was imported as HTML. ${CLOSED}`,
      }),
      readingMinutes: t.exposeInt('readingMinutes', {
        nullable: true,
        description: `About how long the body takes to read. ${CLOSED}`,
      }),
      coverImageUrl: t.exposeString('coverImageUrl', {
        nullable: true,
        description: 'The picture that heads the post.',
      }),
      coverImageAlt: t.exposeString('coverImageAlt', { nullable: true, description: 'What that picture shows.' }),
      seoTitle: t.exposeString('seoTitle', {
        nullable: true,
        description: 'A title for search engines, if it differs.',
      }),
      seoDescription: t.exposeString('seoDescription', {
        nullable: true,
        description: 'A summary for search engines.',
      }),
      canonicalUrl: t.exposeString('canonicalUrl', {
        nullable: true,
        description: 'Where the original lies, if elsewhere.',
      }),
      noIndex: t.exposeBoolean('noIndex', {
        description: 'Whether to leave it out of the sitemap and ask search engines not to list it.',
      }),
      isPinned: t.exposeBoolean('isPinned', {
        description: 'Whether to feature it. Pinning changes no order: list such posts with `filter.isPinned`.',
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
