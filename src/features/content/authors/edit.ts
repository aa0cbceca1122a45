import { z } from 'zod';
import { recordAction } from '../../../core/actions.js';
import type { Context } from '../../../core/context.js';
import { customShape, prepareCustom } from '../../../core/custom/save.js';
import { badInput, CatchwordError } from '../../../core/errors.js';
import { type EventType, recordEvent } from '../../../core/events.js';
import { createShape, updateShape } from '../../../core/field-rules.js';
import { toData } from '../../../core/field-storage.js';
import type { Target } from '../../../core/lock.js';
import { lockForChange, NEXT_VERSION, targetRules } from '../../../core/lock.js';
import { authorize } from '../../../core/policy.js';
import { defineRules, type Parsed } from '../../../core/rules.js';
import { sortKey } from '../../../core/slug.js';
import { idOf } from '../../../core/validation.js';
import { type Change, write } from '../../../core/write.js';
import { requireRoom } from '../../limits/caps.js';
import { authorizeNew } from '../../publications/authorize-new.js';
import { AUTHORS_CAP } from '../caps.js';
import { freeSlug, slugsIn } from '../free-slug.js';
import { authorizeLiveChange } from '../history/protect-live.js';
import { moveToTrash } from '../history/trash/move.js';
import { TRASH_WRITE } from '../history/trash/rows.js';
import { AUTHORS, type AuthorRow, authors } from './entity.js';
import { authorFields } from './fields.js';

type ChangedAuthor = Pick<AuthorRow, 'id' | 'publicationId' | 'version'>;

const SLUG_TAKEN = { conflict: { path: ['slug'], message: 'An author in this publication has this slug already' } };

const account = { userId: idOf('User').nullish() };

function recordAuthorEvent(change: Change, type: EventType, author: ChangedAuthor, isPublic: boolean): Promise<void> {
  const audience = isPublic ? 'public' : ({ scope: 'authors:write' } as const);
  return recordEvent(change, { type, publicationId: author.publicationId, subject: author, audience });
}

export const createAuthorRules = defineRules((registry) =>
  z.strictObject({
    publicationId: idOf('Publication'),
    ...createShape(authorFields),
    ...account,
    ...customShape(registry, AUTHORS, 'create'),
  }),
);

export async function createAuthor(context: Context, input: Parsed<typeof createAuthorRules>): Promise<ChangedAuthor> {
  const { slug, userId, custom: values, ...fields } = input;
  const custom = await prepareCustom(context, AUTHORS, 'create', values);
  const { publicationId } = fields;
  const create = async (change: Change): Promise<ChangedAuthor> => {
    await authorizeNew(change, 'authors:write', publicationId);
    await requireRoom(change, AUTHORS_CAP, publicationId);
    const author = await change.prisma.author.create({
      data: {
        ...toData(authorFields, fields),
        nameKey: sortKey(fields.name),
        slug: slug ?? (await freeSlug(change, 'authors', slugsIn('authors'), publicationId, fields.name)),
      },
    });
    if (userId) await linkAccount(change, author, userId);
    await custom.save(change, author);
    await recordAuthorEvent(change, 'author.created', author, false);
    return author;
  };
  return write(context, create, SLUG_TAKEN);
}

export const deleteAuthorRules = z.strictObject(targetRules(authors));
export const updateAuthorRules = defineRules((registry) =>
  z.strictObject({
    ...targetRules(authors),
    ...updateShape(authorFields),
    ...account,
    ...customShape(registry, AUTHORS, 'update'),
  }),
);

export async function updateAuthor(context: Context, input: Parsed<typeof updateAuthorRules>): Promise<ChangedAuthor> {
  const { id, expectedVersion, userId, custom: values, ...fields } = input;
  const custom = await prepareCustom(context, AUTHORS, 'update', values);
  const update = async (change: Change): Promise<ChangedAuthor> => {
    const before = await lockForChange(change, authors, { id, expectedVersion }, 'authors:write');
    if (before.isPublic) await authorizeLiveChange(change, 'posts:publish', before);
    if (userId) await linkAccount(change, before, userId);
    const author = await change.prisma.author.update({
      where: { id },
      data: {
        ...toData(authorFields, fields),
        userId,
        nameKey: fields.name && sortKey(fields.name),
        version: NEXT_VERSION,
      },
    });
    await custom.save(change, author);
    await recordAuthorEvent(change, 'author.updated', author, before.isPublic);
    return author;
  };
  return write(context, update, SLUG_TAKEN);
}

/** Gives a byline to a member, and with it the byline's posts that have no owner, such as imported ones. */
async function linkAccount(change: Change, { id, publicationId }: ChangedAuthor, userId: string): Promise<void> {
  const { prisma, context } = change;
  authorize(context.actor, 'posts:write', { publicationId });
  if ((await prisma.member.count({ where: { publicationId, userId } })) === 0) {
    throw badInput([{ path: ['userId'], message: 'Must be a member of this publication' }]);
  }
  if ((await prisma.author.count({ where: { publicationId, userId, id: { not: id } } })) > 0) {
    throw new CatchwordError('CONFLICT', 'This member has a byline in this publication already.');
  }
  await prisma.author.updateMany({ where: { id }, data: { userId } });
  const { count } = await prisma.post.updateMany({
    where: { ownerId: null, authors: { some: { authorId: id } } },
    data: { ownerId: userId },
  });
  const subject = { typename: authors.name, id };
  await recordAction(change, {
    action: 'author.linked',
    publicationId,
    userId,
    subject,
    reason: `Handed over ${count} posts`,
  });
}

export async function deleteAuthor(context: Context, target: Target): Promise<ChangedAuthor> {
  return write(
    context,
    async (change) => {
      const author = await lockForChange(change, authors, target, 'authors:write');
      if (author.isPublic) await authorizeLiveChange(change, 'posts:publish', author);
      await moveToTrash(change, AUTHORS, author.id);
      await recordAuthorEvent(change, 'author.deleted', { ...author, version: author.version + 1 }, author.isPublic);
      return author;
    },
    TRASH_WRITE,
  );
}
