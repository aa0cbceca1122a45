import type { Collection } from '../../../../core/collection.js';
import { recordEvent } from '../../../../core/events.js';
import { type Cap, requireRoom } from '../../../limits/caps.js';
import { type Changed, type Publishable, recordChange } from '../../publishing/publishable.js';
import { authorizeLiveChange } from '../protect-live.js';
import { recordRevision } from '../revisions/record.js';
import type { Restorable } from './restore.js';

// To a program that knows no trash, what is restored is created anew, with the id that it had.

export function restorable(collection: Publishable, cap: Cap, requireMore?: Restorable['requireRoom']): Restorable {
  const { noun, eventPrefix, one, scopes } = collection;
  return {
    collection,
    noun,
    eventPrefix,
    one,
    scope: scopes.write,
    async requireRoom(change, row): Promise<void> {
      await requireMore?.(change, row);
      if (row.ownerId && row.data.import_key === null) await requireRoom(change, cap, row.ownerId);
    },
    async finish(change, trashed): Promise<void> {
      const row = { ...trashed, status: trashed.data.status, visibility: trashed.data.visibility } as Changed;
      if (row.status !== 'DRAFT') await authorizeLiveChange(change, scopes.publish, row);
      await recordChange(change, collection, 'created', row);
      if (row.status === 'PUBLISHED') await recordChange(change, collection, 'published', row);
      recordRevision(change, collection, row.id, { action: 'RESTORED' });
    },
  };
}

/** For tags and authors. */
export function restorableLabel(collection: Collection, noun: 'tag' | 'author', cap: Cap): Restorable {
  const scope = `${noun}s:write` as const;
  return {
    collection,
    noun,
    eventPrefix: noun,
    one: noun === 'tag' ? 'a tag' : 'a byline',
    scope,
    requireRoom: (change, { publicationId }) => requireRoom(change, cap, publicationId),
    async finish(change, row): Promise<void> {
      if (row.isPublic) await authorizeLiveChange(change, 'posts:publish', row);
      const audience = row.isPublic ? 'public' : { scope };
      await recordEvent(change, { type: `${noun}.created`, publicationId: row.publicationId, subject: row, audience });
    },
  };
}
