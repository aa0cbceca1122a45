import type { FieldMap } from '@pothos/core';
import type { Context } from '../../../core/context.js';
import { lockForChange, NEXT_VERSION } from '../../../core/lock.js';
import type { Identified } from '../../../core/reading/entity.js';
import { PARENT_ID } from '../../../core/reading/relation.js';
import { write } from '../../../core/write.js';
import type { Builder, Fields } from '../../../graphql/builder.js';
import { BODY_COST } from '../../../graphql/field.js';
import { joinedField } from '../../../graphql/joined-field.js';
import { loadMany } from '../../../graphql/loading.js';
import { changedField, mutation, targetFields } from '../../../graphql/mutation.js';
import { nodeRef } from '../../../graphql/node.js';
import { raw, type Sql, sql } from '../../../platform/postgres/sql.js';
import { PRICES } from '../../limits/cost/prices.js';
import { authorizeLiveChange } from '../history/protect-live.js';
import { POSTS, posts } from '../posts/entity.js';
import { postsField } from '../posts/list-schema.js';
import { admit, CHANGED, lockRow, recordChange } from '../publishing/publishable.js';
import { recordTagEvent } from '../tags/edit.js';
import { tags } from '../tags/entity.js';
import { tagsField } from '../tags/schema.js';
import { type Heading, headingsOf, MAX_HEADINGS } from './headings.js';
import { ancestorsOf, MAX_TREE_DEPTH, type Move, moveRules, parentOf, planMove, type Tree } from './tree.js';

const PAGES: Tree = { entity: posts, kind: 'PAGE' };
const CATEGORIES: Tree = { entity: tags, kind: 'CATEGORY' };
const IN_ORDER = { field: 'POSITION', direction: 'ASC' } as const;

function movePage(context: Context, move: Move): Promise<Identified> {
  return write(context, async (change) => {
    const before = await lockRow(change, POSTS, move, 'posts:write');
    if (before.isPublic) await authorizeLiveChange(change, 'posts:publish', before);
    const place = await planMove(change, PAGES, before, move);
    const data = { ...place, updatedAt: context.platform.clock.now(), version: NEXT_VERSION };
    const page = await change.prisma.post.update({ where: { id: move.id }, data, select: CHANGED });
    await recordChange(change, POSTS, 'updated', page);
    return admit(context, page);
  });
}

function moveCategory(context: Context, move: Move): Promise<Identified> {
  return write(context, async (change) => {
    const before = await lockForChange(change, tags, move, 'tags:write');
    if (before.isPublic) await authorizeLiveChange(change, 'posts:publish', before);
    const data = { ...(await planMove(change, CATEGORIES, before, move)), version: NEXT_VERSION };
    const category = await change.prisma.tag.update({ where: { id: move.id }, data });
    await recordTagEvent(change, 'tag.updated', category, before.isPublic);
    return category;
  });
}

function treeFields<Row extends Identified & { position: number }>(fields: Fields<Row>, tree: Tree): FieldMap {
  const t = fields as unknown as Fields<Identified & { position: number }>;
  const noun = tree.kind.toLowerCase();
  const ancestors = ancestorsOf(tree);
  return {
    parent: joinedField(t, {
      description: `The ${noun} above it. Null if there is none, or if the caller may not see it.`,
      relation: parentOf(tree),
    }),
    ancestors: t.field({
      type: [nodeRef(t.builder, tree.entity)],
      description: 'Those above it that the caller may see, from the top down.',
      extensions: { needsOnlyId: true },
      resolve: ({ id }, _args, context, info) => loadMany(context, info, ancestors, id),
    }),
    position: t.exposeInt('position', {
      description: `Its place beside the others below its parent, if it is a ${noun}. Lowest first.`,
    }),
  };
}

const publicationOf = ({ entity }: Tree): Sql =>
  sql`(SELECT publication_id FROM ${raw(entity.tableName)} WHERE id = ${PARENT_ID})`;

function addMove(builder: Builder, tree: Tree, run: typeof movePage, access: 'posts:write' | 'tags:write'): void {
  const { alias } = tree.entity;
  const noun = tree.kind.toLowerCase();
  mutation(builder, `${alias}Move`, {
    description: `Puts a ${noun} below another, or changes its place there. A tree has at most ${MAX_TREE_DEPTH} levels.`,
    access,
    input: (t) => ({
      ...targetFields(t, tree.entity),
      parentId: t.id({
        description: `The ${noun} above it. Null puts it at the top, and leaving it out keeps its parent.`,
      }),
      position: t.int({ description: 'Lowest comes first. By default it goes last.' }),
    }),
    rules: moveRules(tree),
    run,
    payload: (t) => ({ [alias]: changedField(t, tree.entity) }),
  });
}

export function addStructure(builder: Builder): void {
  const HeadingType = builder.objectRef<Heading>('Heading').implement({
    access: 'inherited',
    description: 'A heading in a body.',
    fields: (t) => ({
      level: t.exposeInt('level', { description: '1 for `h1`, up to 6.' }),
      text: t.exposeString('text', { description: 'Plain text.' }),
      anchor: t.exposeString('anchor', { nullable: true, description: 'Its `id` in the HTML, to link to after `#`.' }),
    }),
  });

  builder.objectFields(nodeRef(builder, posts), (t) => ({
    ...treeFields(t, PAGES),
    children: postsField(t, {
      description: 'The pages below it.',
      defaults: { kind: 'PAGE', orderBy: IN_ORDER, description: 'By default the published ones, by `position`.' },
      within: () => ({ publicationId: publicationOf(PAGES), where: sql`post.parent_id = ${PARENT_ID}` }),
    }),
    tableOfContents: t.field({
      type: [HeadingType],
      nullable: true,
      extensions: { ...BODY_COST, isStored: true, needsOnlyId: true },
      description: `The first ${MAX_HEADINGS} headings of the body. Null, without an error, when \`viewerCanRead\` is false.`,
      resolve: ({ tableOfContents: html }) => (html === null ? null : headingsOf(html)),
    }),
  }));

  builder.objectFields(nodeRef(builder, tags), (t) => ({
    ...treeFields(t, CATEGORIES),
    children: tagsField(t, {
      description: 'The categories below it, by default by `position`.',
      orderBy: IN_ORDER,
      within: () => ({ publicationId: publicationOf(CATEGORIES), where: sql`tag.parent_id = ${PARENT_ID}` }),
    }),
    postsWithDescendants: postsField(t, {
      description: 'Its posts together with those of every category below it, each once.',
      cost: PRICES.scan,
      within: () => ({
        publicationId: publicationOf(CATEGORIES),
        where: sql`post.id IN (SELECT post_id FROM post_tags WHERE tag_id = ANY(${PARENT_ID} || ARRAY(SELECT tags_below(${PARENT_ID}))))`,
      }),
    }),
  }));

  addMove(builder, PAGES, movePage, 'posts:write');
  addMove(builder, CATEGORIES, moveCategory, 'tags:write');
}
