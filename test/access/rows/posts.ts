import { EDITORS, EDITORS_AND_AUTHOR, EVERYONE, MEMBERS, type Row, type Rows, WRITERS } from '../table/row.js';
import { draft, idOf, post, target } from '../table/scene.js';

const published = post();
const scheduled = post({ status: 'SCHEDULED', publishedAt: new Date('2999-01-01') });
const forMembers = post({ visibility: 'MEMBERS', markdown: 'Body', autoExcerpt: 'Body' });

const reading: Row = { allow: EDITORS_AND_AUTHOR, scopes: ['drafts:read'], hides: true };
const body: Row = { allow: MEMBERS, scopes: ['posts:read'], hides: true, on: forMembers };
const writing: Row = { allow: EDITORS_AND_AUTHOR, scopes: ['posts:write'] };
const publishing: Row = { allow: EDITORS_AND_AUTHOR, scopes: ['posts:publish'] };
const pinning: Row = { allow: EDITORS, scopes: ['posts:pin'] };

export const rows: Rows = {
  'Post (published)': { allow: EVERYONE, on: forMembers },
  'Post (a draft)': { ...reading, on: draft },
  'Post (scheduled)': { ...reading, on: scheduled },
  'Query.node': { ...reading, args: target('Post', draft) },
  'Query.nodes': { ...reading, args: async (scene) => ({ ids: [idOf('Post', await draft(scene))] }) },
  'Post.html': body,
  'Post.markdown': body,
  'Post.excerpt': body,
  'Post.readingMinutes': body,
  'Post.searchPassage': { ...body, args: () => ({ query: 'body' }) },
  'Mutation.postCreate': {
    ...writing,
    allow: WRITERS,
    input: ({ publicationId }) => ({ publicationId, title: 'New', markdown: 'Text' }),
  },
  'Mutation.postUpdate (published)': { ...writing, input: target('Post', published, { title: 'Renamed' }) },
  'Mutation.postUpdate (a draft)': { ...writing, hides: true, input: target('Post', draft, { title: 'Renamed' }) },
  'Mutation.postDelete': { ...writing, input: target('Post', published) },
  'Mutation.postPublish': { ...publishing, hides: true, input: target('Post', draft) },
  'Mutation.postUnpublish': { ...publishing, input: target('Post', published) },
  'Mutation.postPin': { ...pinning, input: target('Post', published) },
  'Mutation.postUnpin': { ...pinning, input: target('Post', post({ isPinned: true })) },
  'Mutation.previewTokenCreate': {
    ...reading,
    input: async (scene) => ({ postId: idOf('Post', await draft(scene)) }),
  },
};
