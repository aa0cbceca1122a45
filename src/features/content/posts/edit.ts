import type { Context } from '../../../core/context.js';
import { prepareCustom } from '../../../core/custom/save.js';
import { toData } from '../../../core/field-storage.js';
import { NEXT_VERSION } from '../../../core/lock.js';
import type { Parsed } from '../../../core/rules.js';
import { sortKey } from '../../../core/slug.js';
import { type Change, write } from '../../../core/write.js';
import { requireRoom } from '../../limits/caps.js';
import { authorizeNew } from '../../publications/authorize-new.js';
import { FORMER_SLUGS_CAP, POSTS_CAP } from '../caps.js';
import { freeSlug, slugsIn } from '../free-slug.js';
import { admit, CHANGED, type Changed, lockRow, recordChange } from '../publishing/publishable.js';
import { renderColumns } from './body.js';
import { withCover } from './cover.js';
import { POSTS, type PostRow } from './entity.js';
import { postFields } from './fields.js';
import type { createPostRules, updatePostRules } from './rules.js';
import { setLinks } from './set-links.js';

const SLUG_TAKEN = { conflict: { path: ['slug'], message: 'A post in this publication has this slug already' } };

type NewPost = Changed & Pick<PostRow, 'kind'>;

export async function createPost(context: Context, input: Parsed<typeof createPostRules>): Promise<NewPost> {
  const { markdown, slug, tagIds, authorIds, custom: values, ...fields } = await withCover(context, input);
  const custom = await prepareCustom(context, POSTS, 'create', values);
  const body = await renderColumns(context, markdown);
  const { publicationId, title } = fields;
  const create = async (change: Change): Promise<NewPost> => {
    await authorizeNew(change, 'posts:write', publicationId);
    if (context.actor.userId) await requireRoom(change, POSTS_CAP, context.actor.userId);
    const now = context.platform.clock.now();
    const post = await change.prisma.post.create({
      data: {
        ...toData(postFields, fields),
        ...body,
        slug: slug ?? (await freeSlug(change, 'posts', slugsIn('posts', 'former_slugs'), publicationId, title)),

        titleKey: sortKey(title),

        ownerId: context.actor.userId,
        createdAt: now,
        updatedAt: now,
      },
      select: { ...CHANGED, kind: true },
    });
    await setLinks(change, post, { tagIds, authorIds: authorIds ?? (await ownByline(change, publicationId)) });
    await custom.save(change, post);
    await recordChange(change, POSTS, 'created', post);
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

export async function updatePost(context: Context, input: Parsed<typeof updatePostRules>): Promise<Changed> {
  const { id, expectedVersion, custom: values, ...given } = await withCover(context, input);
  const custom = await prepareCustom(context, POSTS, 'update', values);
  const { markdown, tagIds, authorIds, ...fields } = given;
  const body = markdown === undefined ? undefined : await renderColumns(context, markdown);
  const update = async (change: Change): Promise<Changed> => {
    const before = await lockRow(change, POSTS, { id, expectedVersion }, 'posts:write');
    if (custom.changesNothing && Object.values(given).every((value) => value === undefined)) return before;
    const { publicationId, slug, isPublic } = before;
    const post = await change.prisma.post.update({
      where: { id },
      data: {
        ...toData(postFields, fields),
        ...body,
        titleKey: fields.title && sortKey(fields.title),

        updatedAt: context.platform.clock.now(),
        version: NEXT_VERSION,
      },
      select: CHANGED,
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
    await custom.save(change, post);
    await recordChange(change, POSTS, 'updated', post);
    return admit(context, post);
  };
  return write(context, update, SLUG_TAKEN);
}
