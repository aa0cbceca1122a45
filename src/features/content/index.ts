import { EDITORS, inPublication, MEMBERS, WRITERS } from '../../core/permissions.js';
import { defineFeature } from '../../server/feature.js';
import { addAuthorMutations } from './authors/mutations.js';
import { addAuthorTypes } from './authors/schema.js';
import { contentCapSettings } from './caps.js';
import { addCommentMutations } from './comments/mutations.js';
import { addCommentTypes } from './comments/schema.js';
import { addPostLists } from './posts/list-schema.js';
import { addPostMutations } from './posts/mutations.js';
import { publishScheduledPosts } from './posts/publish.js';
import { addPostTypes } from './posts/schema.js';
import { previewAuthenticator } from './previews/actor.js';
import { addPreviewMutations } from './previews/mutations.js';
import { addTagMutations } from './tags/mutations.js';
import { addTagTypes } from './tags/schema.js';

/** Posts, with their tags, authors, comments and previews. */
export const contentFeature = defineFeature({
  name: 'content',
  permissions: {
    'posts:read': inPublication(MEMBERS, 'Read the bodies and comments of `MEMBERS` posts'),
    'drafts:read': inPublication(WRITERS, 'Read drafts and scheduled posts, and hand out previews of them'),
    'posts:write': inPublication(WRITERS, 'Create, edit and delete posts'),
    'posts:publish': inPublication(WRITERS, 'Publish, schedule and unpublish posts'),
    'posts:pin': inPublication(EDITORS, 'Pin and unpin posts'),
    'tags:write': inPublication(EDITORS, 'Create, edit and delete tags'),
    'authors:write': inPublication(EDITORS, 'Create, edit and delete bylines'),
    'comments:moderate': inPublication(EDITORS, "See, approve and delete anyone's comments, with masked addresses"),
    'comments:write': { level: 'account', description: "Add comments, and delete one's own" },
  },
  events: {
    'post.created': 'Post',
    'post.updated': 'Post',
    'post.scheduled': 'Post',
    'post.published': 'Post',
    'post.unpublished': 'Post',
    'post.deleted': 'Post',
    'comment.created': 'Comment',
    'comment.moderated': 'Comment',
    'comment.deleted': 'Comment',
    'tag.created': 'Tag',
    'tag.updated': 'Tag',
    'tag.deleted': 'Tag',
    'author.created': 'Author',
    'author.updated': 'Author',
    'author.deleted': 'Author',
  },
  settings: [contentCapSettings],
  schema({ builder }): void {
    addAuthorTypes(builder);
    addCommentTypes(builder);
    addPostLists(builder);
    addPostTypes(builder);
    addTagTypes(builder);
    addAuthorMutations(builder);
    addCommentMutations(builder);
    addPostMutations(builder);
    addPreviewMutations(builder);
    addTagMutations(builder);
  },
  authenticators: [previewAuthenticator],
  jobs: [publishScheduledPosts],
});
