import { randomUUID } from 'node:crypto';
import { collectionOf } from '../../../src/core/collection.js';
import { systemContext } from '../../../src/core/context.js';
import type { Scope } from '../../../src/core/permissions.js';
import { write } from '../../../src/core/write.js';
import { moveToTrash } from '../../../src/features/content/history/trash/move.js';
import { unique } from '../../support/seed.js';
import { EDITORS, EDITORS_AND_AUTHOR, type Row, type Rows } from '../table/row.js';
import { idOf, post, type Scene, target } from '../table/scene.js';

type Make = (scene: Scene) => Promise<{ id: string }>;

const trashed =
  (type: string, make: Make): Make =>
  async (scene) => {
    const row = await make(scene);
    const { platform } = scene.server;
    await write(systemContext(platform), (change) =>
      moveToTrash(change, collectionOf(platform.registry, type), row.id),
    );
    return row;
  };

const pending =
  (type: string, make: Make): Make =>
  async (scene) => {
    const { id } = await make(scene);
    const state = { updatedAt: new Date(), publishAt: new Date('2999-01-01'), baseVersion: 1, base: {} };
    const data = { id, type, publicationId: scene.site.id, ...state, changes: { '@slug': unique('pending') } };
    return scene.server.prisma.pendingChange.create({ data });
  };

async function revisionOf({ server, site }: Scene, type: string, { id: subjectId }: { id: string }) {
  const facts = { startedAt: new Date(), createdAt: new Date(), number: 1, action: 'CREATED', content: {} };
  const data = { id: randomUUID(), publicationId: site.id, subjectId, type, visibility: 'PUBLIC' as const, ...facts };
  return server.prisma.revision.create({ data });
}

function trashRows(type: string, noun: string, make: Make, row: Row): Rows {
  const input = target(type, trashed(type, make));
  return {
    [`Mutation.${noun}Restore`]: { ...row, hides: true, input },
    [`Mutation.${noun}Purge`]: { ...row, hides: true, input },
  };
}

/** For posts and for each own type. `make` gives a published one that `author` owns. */
export function historyRows(
  type: string,
  noun: string,
  make: Make,
  scopes: { write: Scope; publish: Scope; read?: Scope },
): Rows {
  const hides = scopes.read !== undefined;
  const change = (scope: Scope): Row => ({
    allow: EDITORS_AND_AUTHOR,
    scopes: [scope],
    hides,
    input: target(type, pending(type, make)),
  });
  return {
    [`${type}.revisions`]: {
      allow: EDITORS_AND_AUTHOR,
      scopes: ['drafts:read', ...(scopes.read ? [scopes.read] : [])],
      hides,
      on: make,
    },
    [`Mutation.${noun}DraftSave`]: { ...change(scopes.write), input: target(type, make, { visibility: 'MEMBERS' }) },
    [`Mutation.${noun}DraftDiscard`]: change(scopes.write),
    [`Mutation.${noun}DraftPublish`]: change(scopes.publish),
    [`Mutation.${noun}DraftUnschedule`]: change(scopes.publish),
    [`Mutation.${noun}RevisionRestore`]: {
      ...change(scopes.write),
      async input(scene) {
        const subject = await make(scene);
        return { id: idOf(type, subject), revisionId: idOf('Revision', await revisionOf(scene, type, subject)) };
      },
    },
    // A singleton must be gone for another to come back.
    ...trashRows(type, noun, make, { ...change(scopes.write), spends: type === 'HomePage' }),
  };
}

const revision =
  (make: Make): Make =>
  async (scene) =>
    revisionOf(scene, 'Post', await make(scene));
const tag: Make = ({ site }) => site.tag(unique('tag'));
const reading: Row = { allow: EDITORS_AND_AUTHOR, scopes: ['drafts:read'] };

export const rows: Rows = {
  ...historyRows('Post', 'post', post(), { write: 'posts:write', publish: 'posts:publish' }),
  ...trashRows('Tag', 'tag', tag, { allow: EDITORS, scopes: ['tags:write'] }),
  ...trashRows('Author', 'author', ({ site }) => site.author(unique('author')), {
    allow: EDITORS,
    scopes: ['authors:write'],
  }),
  'Post.hasPendingChanges': { ...reading, hides: true, on: pending('Post', post()) },
  'Post.pendingChanges': { ...reading, hides: true, on: pending('Post', post()) },
  'Revision (of a public post)': { ...reading, on: revision(post()) },
  'Revision (of a post for members)': {
    ...reading,
    scopes: ['drafts:read', 'posts:read'],
    on: revision(post({ visibility: 'MEMBERS' })),
  },
  'Trash (a post)': { ...reading, scopes: ['drafts:read', 'posts:write'], on: trashed('Post', post()) },
  'Trash (a tag)': { allow: EDITORS, scopes: ['tags:write'], on: trashed('Tag', tag) },
};
