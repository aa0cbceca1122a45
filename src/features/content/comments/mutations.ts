import type { Builder } from '../../../graphql/builder.js';
import {
  changedField,
  createdEdgeField,
  deletedIdField,
  mutation,
  targetFields,
  textLength,
} from '../../../graphql/mutation.js';
import { limitCalls } from '../../limits/attempts/rules.js';
import { limitSettings } from '../../limits/settings.js';
import { createComment, createCommentRules, MAX_COMMENT_LENGTH, MAX_COMMENTER_NAME_LENGTH } from './create.js';
import { commentList, comments } from './entity.js';
import { deleteComment, deleteCommentRules, moderateComment, moderateCommentRules } from './moderate.js';
import { CommentStatus } from './schema.js';

export function addCommentMutations(builder: Builder): void {
  mutation(builder, 'commentCreate', {
    description:
      'Comments on a published post whose body the caller gets. Needs `comments:write`, unless the caller is anonymous and the publication lets `ANYONE` comment.',
    access: 'public',
    isIdempotentForGuests: true,
    rateLimits: [limitCalls('comments by this caller', limitSettings.ref('commentsPerMinute'), 1)],
    input: (t) => ({
      postId: t.id({ required: true, description: 'The post.' }),
      parentId: t.id({ description: 'The comment that this one answers.' }),
      text: t.string({ required: true, description: `Plain text: at most ${MAX_COMMENT_LENGTH} characters.` }),
      authorName: t.string({
        description: `One line of at most ${MAX_COMMENTER_NAME_LENGTH} characters. By default the account's name.`,
      }),
      authorEmail: t.string({ description: "For moderators only. A signed-in caller's own address is used instead." }),
      authorUrl: t.string({ description: 'An http or https URL.' }),
    }),
    renders: ({ text }) => textLength(text, MAX_COMMENT_LENGTH),
    rules: createCommentRules,
    run: createComment,
    payload: (t) => ({
      status: t.expose('status', {
        type: CommentStatus(builder),
        description: '`APPROVED` for a moderator, or else `PENDING`.',
      }),
      comment: changedField(t, comments),
      edge: createdEdgeField(t, comments, ({ postId, status }, actor) => ({
        list: commentList('post_id', { filter: { status } }, actor),
        parentId: postId,
      })),
    }),
  });

  mutation(builder, 'commentModerate', {
    description: 'Approves a comment, marks it as spam or puts it back in the queue.',
    access: 'comments:moderate',
    input: (t) => ({
      ...targetFields(t, comments),
      status: t.field({ type: CommentStatus(builder), required: true, description: 'Its new status.' }),
    }),
    rules: moderateCommentRules,
    run: moderateComment,
    payload: (t) => ({ comment: changedField(t, comments) }),
  });

  mutation(builder, 'commentDelete', {
    description: "Deletes a comment. Its replies stay. Needs `comments:moderate`, or `comments:write` for one's own.",
    access: 'public',
    input: (t) => targetFields(t, comments),
    rules: deleteCommentRules,
    run: deleteComment,
    payload: (t) => ({ deletedId: deletedIdField(t, comments) }),
  });
}
