import type { FieldRef } from '@pothos/core';
import { can } from '../../../core/policy.js';
import { byId } from '../../../core/reading/relation.js';
import { describedEnum, OrderDirection } from '../../../graphql/base-types.js';
import { builder, type Types } from '../../../graphql/builder.js';
import { connectionField } from '../../../graphql/connection.js';
import { connectionType } from '../../../graphql/connection-type.js';
import { loadOne } from '../../../graphql/loading.js';
import { nodeType, versionField, viewerCanField } from '../../../graphql/node.js';
import { Publication } from '../../publications/schema.js';
import { posts } from '../posts/entity.js';
import { Post } from '../posts/schema.js';
import { commentablePost } from './commentable.js';
import { type CommentParent, commentList, commentListRules, comments } from './entity.js';
import { DELETING_SCOPES } from './moderate.js';

export const CommentStatus = describedEnum('CommentStatus', 'Where a comment stands in moderation.', {
  PENDING: 'Waiting. Only moderators and the commenter see it.',
  APPROVED: 'Shown to all who can read the post.',
  SPAM: 'Rejected. Only moderators and the commenter see it.',
});

export const Comment = nodeType(comments, {
  description: "A comment. Whoever gets a post's body sees its approved comments; `comments:moderate` sees all.",
  fields: (t) => ({
    status: t.expose('status', { type: CommentStatus, description: 'Whether it is approved.' }),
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
    post: t.field({
      type: Post,
      nullable: true,
      description: 'The post that it is on. Null only for a moderator who may not see that draft.',
      resolve: (comment, _args, context, info) => loadOne(context, info, byId(posts), comment.postId),
    }),
  }),
});

export const CommentConnection = connectionType(Comment);

const CommentFilter = builder.inputType('CommentFilter', {
  description: 'Which comments to list. A comment must meet every condition given.',
  fields: (t) => ({
    status: t.field({ type: CommentStatus, description: 'By default `APPROVED`.' }),
    topLevel: t.boolean({ description: 'True for those without a `parent`, false for replies. By default both.' }),
  }),
});

function commentsField<Parent>(
  t: PothosSchemaTypes.ObjectFieldBuilder<Types, Parent>,
  parent: CommentParent,
  description: string,
): FieldRef<Types, unknown> {
  return connectionField(t, {
    type: CommentConnection,
    description: `${description} By default the approved ones, oldest first.`,
    args: {
      direction: t.arg({ type: OrderDirection, description: 'By time of writing. By default `ASC`.' }),
      filter: t.arg({ type: CommentFilter, description: 'Narrows the list and its counts.' }),
    },
    rules: commentListRules,
    list: (args, actor) => commentList(parent, args, actor),
  });
}

builder.objectFields(Comment, (t) => ({
  parent: t.field({
    type: Comment,
    nullable: true,
    description: 'The comment that this one answers. Null if there is none, or if the caller may not see it.',
    resolve: (comment, _args, context, info) => loadOne(context, info, byId(comments), comment.parentId),
  }),
  replies: commentsField(t, 'parent_id', 'The direct answers to it.'),
}));

builder.objectFields(Post, (t) => ({
  comments: commentsField(t, 'post_id', 'Its comments, replies included.'),
  viewerCanComment: t.boolean({
    description: 'Whether `commentCreate` would let the caller comment on it.',
    resolve: async (post, _args, context, info) =>
      (await loadOne(context, info, commentablePost(context.actor), post.id)) !== null,
  }),
}));
builder.objectField(Publication, 'comments', (t) =>
  commentsField(t, 'publication_id', 'The comments on all its posts.'),
);
