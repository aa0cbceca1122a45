import { z } from 'zod';
import { recordAction } from '../../../core/actions.js';
import type { Context } from '../../../core/context.js';
import { notFound } from '../../../core/errors.js';
import { authorize, can, Denial } from '../../../core/policy.js';
import { readOne } from '../../../core/reading/relation.js';
import type { Parsed } from '../../../core/rules.js';
import { idOf } from '../../../core/validation.js';
import { write } from '../../../core/write.js';
import { sql } from '../../../platform/postgres/sql.js';
import { posts } from '../posts/entity.js';
import { signPreview } from './tokens.js';

export const DEFAULT_MINUTES = 15;
export const MAX_MINUTES = 60;

const range = `Must be from 1 to ${MAX_MINUTES}`;
export const previewRules = z.strictObject({
  postId: idOf('Post'),
  minutes: z.int().min(1, range).max(MAX_MINUTES, range).nullish(),
});

export async function createPreviewToken(
  context: Context,
  input: Parsed<typeof previewRules>,
): Promise<{ token: string; expiresAt: Date }> {
  const { postId, minutes } = input;
  const { actor, platform } = context;
  return write(context, async (change) => {
    const read = { db: change.db, actor, fields: new Set(['publicationId', 'ownerId', 'visibility'] as const) };
    const post = await readOne(read, posts, sql`post.id = ${postId}::uuid`);
    if (!post) throw notFound(posts.name);
    if (!actor.userId) throw new Denial(actor, 'drafts:read', post);
    authorize(actor, 'drafts:read', post);
    // A preview shows the body, and must not show more than the credential that asks for it gets.
    if (post.visibility === 'MEMBERS') authorize(actor, 'posts:read', post);

    const seconds = Math.floor(platform.clock.now().getTime() / 1000) + (minutes ?? DEFAULT_MINUTES) * 60;
    const expiresAt = new Date(seconds * 1000);
    await recordAction(change, {
      action: 'preview.created',
      publicationId: post.publicationId,
      subject: { typename: posts.name, id: postId },
      reason: `Until ${expiresAt.toISOString()}`,
    });
    const keyId = actor.credential?.kind === 'key' ? actor.credential.id : undefined;
    const maker = { issuerId: actor.userId, keyId, isEntitled: can(actor, 'posts:read', post) };
    return { token: await signPreview(platform, { postId, expiresAt, ...maker }), expiresAt };
  });
}
