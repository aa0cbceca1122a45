import { ANONYMOUS } from '../../src/core/actor.js';
import { CursorCodec } from '../../src/core/paging/cursor.js';
import type { List } from '../../src/core/paging/list.js';
import { readPages } from '../../src/core/paging/read-pages.js';
import { type PostListArguments, postList } from '../../src/features/content/posts/list.js';
import { connect } from '../../src/platform/postgres/connect.js';
import { compile, type Sql } from '../../src/platform/postgres/sql.js';
import { PUBLICATION_ID } from './dataset.js';

/** The cursor that a client would hold after walking some rows, and the slug that must come next. */
interface Reached {
  id: string;
  after: string;
  nextSlug: string;
}

export function cursorAtRow(databaseUrl: string, args: PostListArguments, row: number): Promise<Reached> {
  return cursorInList(databaseUrl, postList(args, ANONYMOUS), row);
}

export async function cursorInList(
  databaseUrl: string,
  list: List<{ id: string; slug: string }>,
  row: number,
): Promise<Reached> {
  const client = await connect(databaseUrl);
  try {
    await client.query("SET TIME ZONE 'UTC'");
    const db = { query: async <Row>(query: Sql): Promise<Row[]> => (await client.query(compile(query))).rows };
    const range = { size: 2, offset: row - 1, fromEnd: false, after: null, before: null };
    const read = { db, actor: ANONYMOUS, fields: new Set(['slug']) };
    const [page] = await readPages(read, list, [PUBLICATION_ID], range, { sortKeys: true });
    const [reached, next] = page?.rows ?? [];
    if (!reached || !next) throw new Error(`The list has no row ${row}`);
    return {
      id: reached.id,
      after: new CursorCodec(list.entity.name, PUBLICATION_ID, list.order).encode({
        id: reached.id,
        key: reached.sortKey,
      }),
      nextSlug: next.slug,
    };
  } finally {
    await client.end();
  }
}
