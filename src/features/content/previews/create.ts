import { z } from 'zod';
import { recordAction } from '../../../core/actions.js';
import { collectionOf } from '../../../core/collection.js';
import type { Context } from '../../../core/context.js';
import { notFound } from '../../../core/errors.js';
import { authorize, can, Denial } from '../../../core/policy.js';
import { visibleRows } from '../../../core/reading/relation.js';
import { defineRules, type Parsed } from '../../../core/rules.js';
import { idOf, nodeId } from '../../../core/validation.js';
import { write } from '../../../core/write.js';
import { sql } from '../../../platform/postgres/sql.js';
import { type Publishable, publishablesOf } from '../publishing/publishable.js';
import { isOpenPreview } from './actor.js';
import { signPreview } from './tokens.js';

export const DEFAULT_MINUTES = 15;
export const MAX_MINUTES = 60;

const range = `Must be from 1 to ${MAX_MINUTES}`;
export const previewRules = defineRules((registry) => {
  const types = publishablesOf(registry).map(({ entity }) => entity.name);
  return z
    .strictObject({
      id: nodeId.refine(({ typename }) => types.includes(typename), 'Must be the id of a post or an entry').nullish(),
      postId: idOf('Post').nullish(),
      minutes: z.int().min(1, range).max(MAX_MINUTES, range).nullish(),
    })
    .refine(({ id, postId }) => (id == null) !== (postId == null), { path: ['id'], error: 'Give either id or postId' });
});

export async function createPreviewToken(
  context: Context,
  input: Parsed<typeof previewRules>,
): Promise<{ token: string; expiresAt: Date }> {
  const { id, postId, minutes } = input;
  const { actor, platform } = context;
  const subject = id ?? { typename: 'Post', id: postId as string };
  const collection = collectionOf(platform.registry, subject.typename) as Publishable;
  const { entity, scopes } = collection;
  return write(context, async (change) => {
    const [row] = await change.db.query<{ publicationId: string; ownerId: string | null; isOpen: boolean }>(sql`
      SELECT publication_id AS "publicationId", owner_id AS "ownerId", ${isOpenPreview(collection)} AS "isOpen"
      ${visibleRows({ entity, where: sql`${entity.id} = ${subject.id}::uuid` }, actor)}`);
    if (!row) throw notFound(entity.name);
    if (!actor.userId) throw new Denial(actor, 'drafts:read', row);
    authorize(actor, 'drafts:read', row);
    // A preview shows the body, and must not show more than the credential that asks for it gets.
    if (!row.isOpen) authorize(actor, scopes.read, row);

    const seconds = Math.floor(platform.clock.now().getTime() / 1000) + (minutes ?? DEFAULT_MINUTES) * 60;
    const expiresAt = new Date(seconds * 1000);
    await recordAction(change, {
      action: 'preview.created',
      publicationId: row.publicationId,
      subject,
      reason: `Until ${expiresAt.toISOString()}`,
    });
    const keyId = actor.credential?.kind === 'key' ? actor.credential.id : undefined;
    const maker = { issuerId: actor.userId, keyId, isEntitled: can(actor, scopes.read, row) };
    return { token: await signPreview(platform, { subject, expiresAt, ...maker }), expiresAt };
  });
}
