import type { FieldRef } from '@pothos/core';
import { can } from '../../../core/policy.js';
import { OrderDirection } from '../../../graphql/base-types.js';
import type { Builder, Fields, Types } from '../../../graphql/builder.js';
import { connectionField } from '../../../graphql/connection.js';
import { defineEnum, defineType } from '../../../graphql/define-type.js';
import { loadOne } from '../../../graphql/loading.js';
import { nodeRef, nodeType, referenceField, versionField, viewerCanField } from '../../../graphql/node.js';
import { asSubject, publications } from '../../publications/entity.js';
import { posts } from '../posts/entity.js';
import { commentablePost } from './create.js';
import { type CommentParent, commentList, commentListRules, comments } from './entity.js';
import { DELETING_SCOPES } from './moderate.js';

export const CommentStatus = defineEnum('CommentStatus', 'Where a comment stands in moderation.', {
  PENDING: 'Waiting. Only moderators and the commenter see it.',
  APPROVED: 'Shown to all who can read the post.',
  SPAM: 'Rejected. Only moderators and the commenter see it.',
});

const CommentFilter = defineType((builder) =>
  builder.inputType('CommentFilter', {
    description: 'Which comments to list. A comment must meet every condition given.',
    fields: (t) => ({
      status: t.field({ type: CommentStatus(builder), description: 'By default `APPROVED`.' }),
      topLevel: t.boolean({ description: 'True for those without a `parent`, false for replies. By default both.' }),
    }),
  }),
);

function commentsField<Parent>(
  t: Fields<Parent>,
  parent: CommentParent,
  description: string,
): FieldRef<Types, unknown> {
  return connectionField(t, {
    of: comments,
    description: `${description} By default the approved ones, oldest first.`,
    args: {
      direction: t.arg({ type: OrderDirection(t.builder), description: 'By time of writing. By default `ASC`.' }),
      filter: t.arg({ type: CommentFilter(t.builder), description: 'Narrows the list and its counts.' }),
    },
    rules: commentListRules,
    list: (args, actor) => commentList(parent, args, actor),
  });
}

export function addCommentTypes(builder: Builder): void {
  nodeType(builder, comments, {
    description: "A comment. Whoever gets a post's body sees its approved comments; `comments:moderate` sees all.",
    fields: (t) => ({
      status: t.expose('status', { type: CommentStatus(builder), description: 'Whether it is approved.' }),
      authorName: t.exposeString('authorName', { description: "The commenter's name, as plain text." }),
      authorUrl: t.exposeString('authorUrl', { nullable: true, description: "The commenter's site." }),
      html: t.exposeString('html', { description: 'The text, sanitized and safe to embed.' }),
      createdAt: t.expose('createdAt', { type: 'DateTime', description: 'When it was written.' }),
      version: versionField(t),
      authorEmail: t.exposeString('authorEmail', {
        nullable: true,
        access: { scope: 'comments:moderate', on: (comment) => comment },
        description: "The commenter's address: whole with `emails:read`, or else masked, as in `r***@example.com`.",
      }),
      viewerCanModerate: viewerCanField(t, 'comments:moderate', (comment) => comment),
      viewerCanDelete: t.boolean({
        description: 'Whether the caller may delete it, as a moderator or as the commenter.',
        resolve: (comment, _args, { actor }) => DELETING_SCOPES.some((scope) => can(actor, scope, comment)),
      }),
      post: referenceField(t, posts, {
        description: 'The post that it is on. Null only for a moderator who may not see that draft.',
        id: (comment) => comment.postId,
      }),
    }),
  });

  builder.objectFields(nodeRef(builder, comments), (t) => ({
    parent: referenceField(t, comments, {
      description: 'The comment that this one answers. Null if there is none, or if the caller may not see it.',
      id: (comment) => comment.parentId,
    }),
    replies: commentsField(t, 'parent_id', 'The direct answers to it.'),
  }));

  builder.objectFields(nodeRef(builder, posts), (t) => ({
    comments: commentsField(t, 'post_id', 'Its comments, replies included.'),
    viewerCanComment: t.boolean({
      description: 'Whether `commentCreate` would let the caller comment on it.',
      resolve: async (post, _args, context, info) =>
        (await loadOne(context, info, commentablePost(context.actor), post.id)) !== null,
    }),
  }));

  builder.objectFields(nodeRef(builder, publications), (t) => ({
    comments: commentsField(t, 'publication_id', 'The comments on all its posts.'),
    viewerCanModerate: viewerCanField(t, 'comments:moderate', asSubject),
  }));
}
