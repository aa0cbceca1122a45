import { z } from 'zod';
import type { Context } from '../../../core/context.js';
import { lockForChange, NEXT_VERSION, targetRules } from '../../../core/lock.js';
import { sortKey } from '../../../core/slug.js';
import { parseInput } from '../../../core/validation.js';
import { type Change, write } from '../../../core/write.js';
import { requireRoom } from '../../limits/caps.js';
import { authorizeNew } from '../../publications/authorize-new.js';
import { FORMER_SLUGS_CAP, POSTS_CAP } from '../caps.js';
import { freeSlug } from '../free-slug.js';
import { parseUpdate } from '../parse-update.js';
import { admit, CHANGED_POST, type ChangedPost, recordPostEvent } from './changes.js';
import { posts } from './entity.js';
import { createRules, parseAndRender, updateRules } from './rules.js';
import { setLinks } from './set-links.js';

const SLUG_TAKEN = { conflict: { path: ['slug'], message: 'A post in this publication has this slug already' } };

export async function createPost(context: Context, input: unknown): Promise<ChangedPost> {
  const {
    markdown: body,
    slug,
    kind,
    visibility,
    excerpt,
    tagIds,
    authorIds,
    ...fields
  } = await parseAndRender(context, input, () => parseInput(createRules, input));
  const { publicationId, title } = fields;
  const create = async (change: Change): Promise<ChangedPost> => {
    await authorizeNew(change, 'posts:write', publicationId);
    if (context.actor.userId) await requireRoom(change, POSTS_CAP, context.actor.userId);
    const now = context.platform.clock.now();
    const post = await change.prisma.post.create({
      data: {
        ...fields,
        ...body,
        slug: slug ?? (await freeSlug(change, ['posts', 'former_slugs'], publicationId, title)),
        kind: kind ?? undefined,
        visibility: visibility ?? undefined,
        titleKey: sortKey(title),
        customExcerpt: excerpt,
        ownerId: context.actor.userId,
        createdAt: now,
        updatedAt: now,
      },
      select: CHANGED_POST,
    });
    await setLinks(change, post, { tagIds, authorIds: authorIds ?? (await ownByline(change, publicationId)) });
    await recordPostEvent(change, 'post.created', post, false);
    return post;
  };
  return admit(context, await write(context, create, SLUG_TAKEN));
}

async function ownByline({ prisma, context: { actor } }: Change, publicationId: string): Promise<string[] | undefined> {
  const byline =
    actor.userId &&
    (await prisma.author.findFirst({ where: { publicationId, userId: actor.userId }, select: { id: true } }));
  return byline ? [byline.id] : undefined;
}

export async function updatePost(context: Context, input: unknown): Promise<ChangedPost> {
  const { id, expectedVersion, ...given } = await parseAndRender(context, input, () =>
    parseUpdate(context, posts, updateRules, input),
  );
  const { markdown: body, excerpt, tagIds, authorIds, ...fields } = given;
  const update = async (change: Change): Promise<ChangedPost> => {
    const before = await lockForChange(change, posts, { id, expectedVersion }, 'posts:write');
    if (Object.values(given).every((value) => value === undefined)) return before;
    const { publicationId, slug, isPublic } = before;
    const post = await change.prisma.post.update({
      where: { id },
      data: {
        ...fields,
        ...body,
        titleKey: fields.title && sortKey(fields.title),
        customExcerpt: excerpt,
        updatedAt: context.platform.clock.now(),
        version: NEXT_VERSION,
      },
      select: CHANGED_POST,
    });
    if (fields.slug !== undefined && fields.slug !== slug) {
      await requireRoom(change, FORMER_SLUGS_CAP, id);
      await change.prisma.formerSlug.upsert({
        where: { publicationId_slug: { publicationId, slug } },
        create: { publicationId, slug, postId: id },
        // A draft that only borrowed the slug must not take over the links to the post that had it.
        update: isPublic ? { postId: id } : {},
      });
    }
    await setLinks(change, post, { tagIds, authorIds });
    await recordPostEvent(change, 'post.updated', post, isPublic);
    return isPublic ? post : admit(context, post);
  };
  return write(context, update, SLUG_TAKEN);
}

const deleteRules = z.strictObject(targetRules(posts));

export async function deletePost(context: Context, input: unknown): Promise<{ id: string }> {
  const target = parseInput(deleteRules, input);
  return write(context, async (change) => {
    const post = await lockForChange(change, posts, target, 'posts:write');
    await change.prisma.post.deleteMany({ where: { id: post.id } });
    await recordPostEvent(change, 'post.deleted', { ...post, version: post.version + 1 }, post.isPublic);
    return post;
  });
}
