import type { Context } from '../../../core/context.js';
import { type CustomSave, prepareCustom } from '../../../core/custom/save.js';
import { toData } from '../../../core/field-storage.js';
import { NEXT_VERSION, type Target } from '../../../core/lock.js';
import type { Parsed } from '../../../core/rules.js';
import { sortKey } from '../../../core/slug.js';
import { type Change, write } from '../../../core/write.js';
import { requireRoom } from '../../limits/caps.js';
import { authorizeNew } from '../../publications/authorize-new.js';
import { FORMER_SLUGS_CAP, POSTS_CAP } from '../caps.js';
import { freeSlug, slugsIn } from '../free-slug.js';
import { requireFreePath } from '../paths/edit.js';
import { admit, CHANGED, type Changed, type LockedRow, lockRow, recordChange } from '../publishing/publishable.js';
import { requireFitsTree } from '../structure/tree.js';
import { joinGroup, requireFreeLanguage } from '../translations/edit.js';
import { type BodyColumns, type BodyInput, renderColumns, sameHtmlTest } from './body.js';
import { withCover } from './cover.js';
import { POSTS, type PostRow, posts } from './entity.js';
import { postFields } from './fields.js';
import type { createPostRules, updatePostRules } from './rules.js';
import { setLinks } from './set-links.js';

const SLUG_TAKEN = { conflict: { path: ['slug'], message: 'A post in this publication has this slug already' } };

type NewPost = Changed & Pick<PostRow, 'kind'>;

export async function createPost(context: Context, input: Parsed<typeof createPostRules>): Promise<NewPost> {
  const {
    markdown,
    html,
    slug,
    tagIds,
    authorIds,
    translationOfId,
    custom: values,
    ...fields
  } = await withCover(context, input);
  const custom = await prepareCustom(context, POSTS, 'create', values);
  const body = await renderColumns(context, { markdown, html });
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
    await requireFreePath(change, post, fields.path);
    await custom.save(change, post);
    await joinGroup(change, posts, 'posts:write', post, translationOfId);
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

/** A change to a post, with all rendered that needs to be. */
export interface PostEdit {
  values: Omit<Parsed<typeof updatePostRules>, keyof Target | keyof BodyInput | 'custom' | 'coverImageId'>;
  body?: BodyColumns;
  custom: CustomSave;
  /** For a body that came as HTML: whether that is some stored HTML, sent back as it was read. */
  keepsHtml?(stored: string): boolean;
}

/** Call it before the transaction. */
export async function preparePostEdit(context: Context, input: Parsed<typeof updatePostRules>): Promise<PostEdit> {
  const { id: _id, expectedVersion: _version, markdown, html, custom, ...values } = await withCover(context, input);
  return {
    values,
    custom: await prepareCustom(context, POSTS, 'update', custom),
    body: (markdown ?? html) === undefined ? undefined : await renderColumns(context, { markdown, html }),
    keepsHtml: html === undefined ? undefined : await sameHtmlTest(context, html),
  };
}

export async function updatePost(context: Context, input: Parsed<typeof updatePostRules>): Promise<Changed> {
  const { id, expectedVersion } = input;
  const { values, body, custom, keepsHtml } = await preparePostEdit(context, input);
  const update = async (change: Change): Promise<Changed> => {
    const before = await lockRow(change, POSTS, { id, expectedVersion }, 'posts:write');
    const keepsBody = keepsHtml?.(
      (await change.prisma.post.findUniqueOrThrow({ where: { id }, select: { html: true } })).html,
    );
    const edit = { values, body: keepsBody ? undefined : body, custom };
    const setsNothing = custom.changesNothing && Object.values(values).every((value) => value === undefined);
    if (setsNothing && !edit.body) return before;
    return admit(context, await savePost(change, before, edit));
  };
  return write(context, update, SLUG_TAKEN);
}

/** Every change to a locked post goes through here, whether it is made at once or was pending. */
export async function savePost(
  change: Change,
  before: LockedRow,
  { values, body, custom }: PostEdit,
): Promise<Changed> {
  const { context } = change;
  const { tagIds, authorIds, ...fields } = values;
  const { id, publicationId, slug, isPublic } = before;
  await requireFitsTree(change, { entity: posts, kind: 'PAGE' }, id, fields.kind);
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
  await requireFreePath(change, post, fields.path);
  await requireFreeLanguage(change, posts, post, fields.language);
  await recordChange(change, POSTS, 'updated', post);
  return post;
}
