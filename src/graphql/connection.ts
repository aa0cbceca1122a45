import type { FieldRef, InputFieldMap } from '@pothos/core';
import type { GraphQLResolveInfo } from 'graphql';
import type { Actor } from '../core/actor.js';
import { badInput, type Issue } from '../core/errors.js';
import { MAX_OFFSET, type PageArguments, pageRules, toPageRequest } from '../core/paging/arguments.js';
import { countRows } from '../core/paging/count.js';
import { CursorCodec, type Position } from '../core/paging/cursor.js';
import type { List } from '../core/paging/list.js';
import {
  FEED_NEEDS,
  type FeedPage,
  type Keyed,
  type Page,
  type PageRange,
  readPages,
  type Wanted,
} from '../core/paging/read-pages.js';
import type { Entity, Identified } from '../core/reading/entity.js';
import type { FieldAccess } from './access.js';
import type { Fields, Types } from './builder.js';
import { Connection, connectionRef } from './connection-type.js';
import type { RequestContext } from './context.js';
import { batchByParent, perField, readAs, readSelected } from './loading.js';
import { Selection } from './selection.js';
import type { Rules } from './validation.js';
import { issuesIn, schemaOf, validatedBy } from './validation.js';
import type { Wrap } from './wrap.js';

interface ConnectionOptions<Parent, Row extends Identified, Args> {
  of: Entity<Row>;
  description: string | undefined;
  deprecationReason?: string;
  /** A connection that needs a permission is nullable, so that a denial leaves the rest of the answer standing. */
  access?: FieldAccess<Parent>;
  /** For a list that is short in practice: no page of it is priced as longer than this. */
  assumedSize?: number;
  /** Points for each parent, on top of the page's own price. */
  cost?: number;
  /** Arguments besides those for paging, and the rules for them. */
  args?: InputFieldMap;
  rules?: Rules<Args>;
  list(args: Args, actor: Actor): List<Row>;
  /** For a list that is followed as it grows: wraps the reading of each page. It may refuse a cursor, so is nullable. */
  feed?(
    context: RequestContext,
  ): (parentId: string, range: PageRange, loadPage: () => Promise<Page<Row>>) => Promise<FeedPage<Row>>;
}

/** The parent of a root field's list, which has none. */
const NO_PARENT = '00000000-0000-0000-0000-000000000000';

/** A field that pages through a list. Every connection in the schema is made by this, nested ones too. */
export function connectionField<Parent, Row extends Identified, Args>(
  t: Fields<Parent>,
  options: ConnectionOptions<Parent, Row, Args>,
): FieldRef<Types, unknown> {
  const { of, description, deprecationReason, access, args, assumedSize, cost } = options;
  const rules = options.rules && schemaOf(t.builder, options.rules);
  // All the parents at one place in an operation have the same arguments, so these are validated once.
  const wrap: Wrap = (validated) => (parent, given, context, info) => {
    const parentId = (parent as Identified | undefined)?.id ?? NO_PARENT;
    const pager = perField(context, info, () => validated(parent, given, context, info) as Promise<Pager<Row>>);
    return pager.then(
      (pageOf) => pageOf(parentId),
      (error) => {
        const issues = issuesIn(error);
        const parsed = rules ? rules.safeParse(given) : { success: true, data: given };
        if (!issues || !parsed.success) throw error;
        // A cursor can be checked only for one parent, and its problems belong in the same answer.
        const { order } = options.list(parsed.data, context.actor);
        throw badInput([...issues, ...readCursors(new CursorCodec(of.name, parentId, order), given).issues]);
      },
    );
  };
  const field = {
    description,
    deprecationReason,
    access,
    extensions: { assumedSize, cost, needsOnlyId: true, wrap },
    nullable: (access !== undefined && access !== 'public') || options.feed !== undefined,
    args: {
      offset: t.arg.int({ description: `Skip this many, at most ${MAX_OFFSET}. Only with \`first\`.` }),
      page: t.arg.int({
        description: `The page number, from 1, skipping at most ${MAX_OFFSET} items. Only with \`first\`.`,
      }),
      ...args,
    },
    validate: validatedBy(rules ? pageRules.and(rules) : pageRules),
    resolve: (_parent: unknown, parsed: PageArguments & Args, context: RequestContext, info: GraphQLResolveInfo) =>
      createPager(options, parsed, context, info),
  };
  return t.connection(field as never, connectionRef(t.builder, of) as never);
}

/** The same for `Query`, whose field builder TypeScript cannot compare with an object's. */
export function rootConnectionField<Row extends Identified, Args>(
  t: PothosSchemaTypes.QueryFieldBuilder<Types, object>,
  options: ConnectionOptions<object, Row, Args>,
): FieldRef<Types, unknown> {
  return connectionField(t as never, options);
}

type Pager<Row> = (parentId: string) => Promise<Connection<Row>>;

/** Does once, for all the parents at one place in the operation, what does not depend on the parent. */
function createPager<Parent, Row extends Identified, Args>(
  options: ConnectionOptions<Parent, Row, Args>,
  args: PageArguments & Args,
  context: RequestContext,
  info: GraphQLResolveInfo,
): Pager<Row> {
  const list = options.list(args, context.actor);
  const request = toPageRequest(args);
  const selection = Selection.of(info);
  const wanted = { ...wantedBy(selection), ...(options.feed && FEED_NEEDS) };
  const needsRows = ['nodes', 'edges', 'pageInfo'].some((name) => selection.names.has(name));

  // A cursor is valid for one parent only, so all the parents that get as far as a batch share one range.
  let range: PageRange;
  const reader = list.reader?.(context) ?? {
    readPages: (read, ids, within, flags) => readPages(read, list, ids, within, flags),
    countRows: (read, ids) => countRows(read, list, ids),
  };
  const pages = batchByParent((ids) =>
    reader.readPages(readSelected(context, info, list.entity, selection.items), ids, range, wanted),
  );
  const counts = batchByParent((ids) => reader.countRows(readAs(context), ids));
  const readFeed = options.feed?.(context);

  return async (parentId) => {
    const cursors = new CursorCodec(list.entity.name, parentId, list.order);
    const { after, before, issues } = readCursors(cursors, args);
    if (issues.length > 0) throw badInput(issues, 'INVALID_CURSOR');
    range = { size: request.size, fromEnd: request.fromEnd, offset: request.offset, after, before };
    const feedPage = readFeed && (await readFeed(parentId, range, () => pages.load(parentId)));
    return new Connection<Row>(
      feedPage ?? (needsRows ? await pages.load(parentId) : NO_PAGE),
      request.size,
      (row) => cursors.encode({ id: row.id, key: (row as Keyed<Row>).sortKey }),
      () => counts.load(parentId),
      feedPage && cursors.encode(feedPage.resume),
    );
  };
}

function readCursors(
  cursors: CursorCodec,
  args: PageArguments,
): Pick<PageRange, 'after' | 'before'> & { issues: Issue[] } {
  const issues: Issue[] = [];
  const decode = (name: 'after' | 'before'): Position | null => {
    const cursor = args[name];
    const position = cursor == null ? null : cursors.decode(cursor);
    if (cursor != null && !position) issues.push({ path: [name], message: NOT_A_CURSOR });
    return position;
  };
  return { after: decode('after'), before: decode('before'), issues };
}

function wantedBy(selection: Selection): Wanted {
  const pageInfo = selection.below('pageInfo').names;
  return {
    hasNextPage: pageInfo.has('hasNextPage'),
    hasPreviousPage: pageInfo.has('hasPreviousPage'),
    sortKeys: pageInfo.has('startCursor') || pageInfo.has('endCursor') || selection.below('edges').names.has('cursor'),
  };
}

const NOT_A_CURSOR = 'Must be a cursor that this list gave out, in this order';
const NO_PAGE: Page<never> = { rows: [], hasNextPage: false, hasPreviousPage: false };
