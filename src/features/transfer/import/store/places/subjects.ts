import { raw, type Sql, sql } from '../../../../../platform/postgres/sql.js';
import type { Link } from '../../records.js';
import type { Tally } from '../../report.js';
import type { StoreContext } from '../context.js';
import { storableKey } from '../keys.js';
import type { Labels } from '../labels.js';
import type { Match } from '../match.js';
import type { Plan } from '../plan.js';
import type { Claim } from './claims.js';

const ROWS_PER_STATEMENT = 2000;

/** The column of `redirects` that points into each. */
export const TABLES = { posts: 'post_id', entries: 'entry_id', tags: 'tag_id' } as const;
export type Table = keyof typeof TABLES;

/** A post, entry or tag of the source. */
export interface Subject {
  id: string;
  table: Table;
  /** `Post`, `Tag`, or the name of one of the project's types. */
  type: string;
  slug: string;
  claim: Claim | undefined;
  tally: Tally;
  match?: Match;
}

/** All that the source names and that will exist here. */
export class Subjects {
  private readonly ids = new Map<string, Map<string, string | undefined>>();

  constructor(
    private readonly context: StoreContext,
    private readonly plans: Plan[],
    private readonly tags: Labels,
  ) {}

  *[Symbol.iterator](): Iterator<Subject> {
    const { report } = this.context;
    for (const { context, matches } of this.plans) {
      const { entryType } = context;
      for (const match of matches.filter((one) => this.willExist(one))) {
        const { id, slug, incoming } = match;
        const tally = entryType ? (report.entries[entryType] as Tally) : incoming.page ? report.pages : report.posts;
        const table = entryType ? 'entries' : 'posts';
        yield { id, table, type: entryType ?? 'Post', slug, claim: incoming.claim, tally, match };
      }
    }
    for (const tag of this.tags.named()) yield { ...tag, table: 'tags', type: 'Tag', tally: report.tags };
  }

  /** Undefined unless exactly one has that key. */
  idOf({ type, key }: Link): string | undefined {
    if (type === 'Tag') return this.tags.idOf(key);
    if (!this.ids.has(type)) {
      const ids = new Map<string, string | undefined>();
      for (const match of this.plans.find(({ context }) => (context.entryType ?? 'Post') === type)?.matches ?? []) {
        ids.set(match.incoming.key, this.willExist(match) && !ids.has(match.incoming.key) ? match.id : undefined);
      }
      this.ids.set(type, ids);
    }
    return this.ids.get(type)?.get(storableKey(key, this.context.restore));
  }

  private willExist({ existing }: Match): boolean {
    return existing?.id !== null || this.context.restore || this.context.overwrite;
  }
}

/** Selects where each post, entry and tag of a publication lies now. */
export function selectPlaces({ publicationId }: StoreContext): Sql {
  const wasPublic = raw("published_at IS NOT NULL AND status <> 'SCHEDULED'");
  const here = sql`publication_id = ${publicationId}::uuid`;
  return sql`
    SELECT id, 'posts' AS "table", kind::text, slug, version, path_of(posts) AS path, custom_path AS "customPath",
      parent_id AS parent, sort_order AS position, ${wasPublic} AS "wasPublic", status = 'PUBLISHED' AS "isPublished"
    FROM posts WHERE ${here}
    UNION ALL SELECT id, 'entries', type, slug, version, path_of(entries), custom_path, NULL, 0, ${wasPublic}, status = 'PUBLISHED'
    FROM entries WHERE ${here}
    UNION ALL SELECT id, 'tags', kind::text, slug, version, path_of(tags), custom_path, parent_id, sort_order, TRUE, TRUE
    FROM tags WHERE ${here}`;
}

/** Runs a statement on the rows, which it gets as JSON, a batch at a time. */
export async function inBatches<Row>(
  { db }: StoreContext,
  rows: unknown[],
  statement: (json: Sql) => Sql,
): Promise<Row[]> {
  const results: Row[][] = [];
  for (let start = 0; start < rows.length; start += ROWS_PER_STATEMENT) {
    const json = JSON.stringify(rows.slice(start, start + ROWS_PER_STATEMENT));
    results.push(await db.query<Row>(statement(sql`${json}::json`)));
  }
  return results.flat();
}
