import type { Sql } from '../../platform/postgres/sql.js';
import type { Context } from '../context.js';
import type { Identified } from '../reading/entity.js';
import type { Read, Relation } from '../reading/relation.js';
import type { Page, PageRange, Wanted } from './read-pages.js';

export type KeyType = 'timestamptz' | 'text' | 'integer' | 'bigint' | 'real' | 'float8';

/** A total order on (key, id). For speed, an index must end in these two columns. */
export interface Order {
  /** Cursors are tied to this name, so it must never change. */
  name: string;
  /** Must never be null: a row comparison with a null drops the row. */
  key: Sql;
  keyType: KeyType;
  /** The tie-breaker, where the index has it in a table other than the entity's. */
  id?: Sql;
  descending?: boolean;
}

/** A key, and a `text[]` of its values. */
export interface Parts {
  key: Sql;
  values: Sql;
}

/** A relation that can grow, and so is read a page at a time. */
export interface List<Row extends Identified> extends Relation<Row> {
  where: Sql;
  order: Order;
  /** Whether an index gives a page with few rows to pass over, whatever the values. It may depend on the parent. */
  isSeek?: boolean | ((parentId: string) => boolean);
  /** For a list that an index has in order under each of a few values of a key, but not as a whole. */
  parts?: Parts;
  /** An expression that gives the number of visible rows faster than counting them. */
  keptCount?: Sql;
  /** For a list that takes more than one statement to read, as a searched one does. */
  reader?(context: Context): ListReader<Row>;
}

export interface ListReader<Row> {
  readPages(read: Read, parentIds: readonly string[], range: PageRange, wanted: Wanted): Promise<Page<Row>[]>;
  countRows(read: Read, parentIds: readonly string[]): Promise<number[]>;
}
