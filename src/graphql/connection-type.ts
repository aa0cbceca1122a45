import type { FieldMap } from '@pothos/core';
import { DEFAULT_PAGE_SIZE, MAX_PAGE_SIZE } from '../core/paging/arguments.js';
import type { Identified } from '../core/reading/entity.js';
import type { Fields } from './builder.js';
import { definePerEntity } from './define-type.js';
import { nodeRef } from './node.js';

/** What a connection field resolves to. Cursors and the count are made only if a field asks for them. */
export class Connection<Row> {
  readonly rows: Row[];
  readonly hasNextPage: boolean;
  readonly hasPreviousPage: boolean;

  constructor(
    page: { rows: Row[]; hasNextPage: boolean; hasPreviousPage: boolean },
    readonly pageSize: number,
    readonly cursorOf: (row: Row) => string,
    readonly count: () => Promise<number>,
    /** Where to go on from when the page is empty, for a list that is followed as it grows. */
    private readonly resumeCursor?: string,
  ) {
    this.rows = page.rows;
    this.hasNextPage = page.hasNextPage;
    this.hasPreviousPage = page.hasPreviousPage;
  }

  get edges(): Edge<Row>[] {
    return this.rows.map((row) => new Edge(row, this.cursorOf));
  }

  get pageInfo(): this {
    return this;
  }

  get startCursor(): string | null {
    return this.cursorAt(0);
  }

  get endCursor(): string | null {
    return this.resumeCursor ?? this.cursorAt(-1);
  }

  private cursorAt(index: number): string | null {
    const row = this.rows.at(index);
    return row ? this.cursorOf(row) : null;
  }
}

export class Edge<Row> {
  constructor(
    readonly node: Row,
    private readonly cursorOf: (row: Row) => string,
  ) {}

  get cursor(): string {
    return this.cursorOf(this.node);
  }
}

/** What the Relay plugin needs to make our connections, edges and `PageInfo`. */
export const CONNECTION_OPTIONS = {
  pageInfoTypeOptions: {
    access: 'inherited',
    description: 'Where a page lies in its list. Both flags are read from the data, in either direction of paging.',
  },
  hasNextPageFieldOptions: { description: 'Whether the list has items after this page.' },
  hasPreviousPageFieldOptions: { description: 'Whether it has items before this page.' },
  startCursorFieldOptions: { description: "The first item's cursor, to pass as `before`. Null if the page is empty." },
  endCursorFieldOptions: {
    description: "The last item's cursor, to pass as `after`. Null if the page is empty, except in a feed.",
  },
  defaultConnectionTypeOptions: { access: 'inherited' },
  defaultEdgeTypeOptions: { access: 'inherited' },
  pageInfoFieldOptions: { description: 'Where this page lies.' },
  edgesFieldOptions: { description: 'The items of this page, with their cursors.' },
  nodeFieldOptions: { description: 'The item.' },
  cursorFieldOptions: {
    description: 'Opaque. It stays valid for this list in this order, even once the item is deleted.',
  },
  firstArgOptions: {
    description: `Take this many from the start: 0 to ${MAX_PAGE_SIZE}, by default ${DEFAULT_PAGE_SIZE}.`,
  },
  afterArgOptions: { description: 'Start after this cursor.' },
  lastArgOptions: { description: `Take this many from the end: 0 to ${MAX_PAGE_SIZE}. Not with \`first\`.` },
  beforeArgOptions: { description: 'End before this cursor.' },
} as const;

export const edgeRef = definePerEntity((builder, entity) =>
  builder.edgeObject({
    name: `${entity.name}Edge`,
    type: nodeRef(builder, entity),
    description: `One \`${entity.name}\` and its place in a list.`,
  }),
);

export const connectionRef = definePerEntity((builder, entity) => {
  const type = nodeRef(builder, entity);
  const fields = (t: Fields<Connection<Identified>>): FieldMap => ({
    // The plugin's `nodesOnConnection` would make an edge for each row first.
    nodes: t.field({ type: [type], description: 'The items of this page.', resolve: (page) => page.rows }),
    totalCount: t.int({
      description: 'How many items the whole list holds, under its filter. Counted only when asked for.',
      resolve: (page) => page.count(),
    }),
    pageCount: t.int({
      description: 'How many pages of this size the whole list fills. 0 if the size is 0.',
      resolve: async (page) => (page.pageSize === 0 ? 0 : Math.ceil((await page.count()) / page.pageSize)),
    }),
  });
  const description = `One page of a list of \`${entity.name}\`.`;
  return builder.connectionObject(
    { name: `${entity.name}Connection`, type, description, fields: fields as never },
    edgeRef(builder, entity),
  );
});
