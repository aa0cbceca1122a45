import type { Purged } from '../../../../core/custom/hidden-values.js';
import type { Change } from '../../../../core/write.js';
import { type Sql, sql } from '../../../../platform/postgres/sql.js';
import type { StoreContext } from './context.js';

// A baseline is what a source last said of one thing. Against it, an import tells a change in the source from an edit
// made here. It outlives its thing, and so also tells what was deleted here from what is new.

export type BaselineKind = 'posts' | 'tags' | 'authors' | 'site' | 'places' | 'menus' | 'media' | `entries ${string}`;

/** The kind for the posts, or for the entries that stand in their place. */
export function postsKind({ entryType }: StoreContext): BaselineKind {
  return entryType ? `entries ${entryType}` : 'posts';
}

const ROWS_PER_STATEMENT = 2000;

export function baselinesOf({ publicationId }: StoreContext, kind: BaselineKind): Sql {
  return sql`import_baselines WHERE publication_id = ${publicationId} AND kind = ${kind}`;
}

/** Those with one of the keys, or else all of the kind. */
export async function loadBaselines<Baseline>(
  context: StoreContext,
  kind: BaselineKind,
  keys?: string[],
): Promise<Map<string, Baseline>> {
  if (keys?.length === 0) return new Map();
  const all = sql`SELECT key, baseline FROM ${baselinesOf(context, kind)}`;
  const rows = await context.db.query<{ key: string; baseline: Baseline }>(
    keys ? sql`${all} AND key = ANY (${keys}::text[])` : sql`${all} ORDER BY key`,
  );
  return new Map(rows.map(({ key, baseline }) => [key, baseline]));
}

export async function saveBaselines(
  { db, publicationId }: StoreContext,
  kind: BaselineKind,
  rows: { key: string; baseline: object }[],
): Promise<void> {
  for (let start = 0; start < rows.length; start += ROWS_PER_STATEMENT) {
    const json = JSON.stringify(rows.slice(start, start + ROWS_PER_STATEMENT));
    await db.query(sql`
      INSERT INTO import_baselines AS old (publication_id, kind, key, baseline)
      SELECT ${publicationId}::uuid, ${kind}, key, baseline
      FROM json_to_recordset(${json}::json) AS incoming (key text, baseline jsonb)
      ON CONFLICT (publication_id, kind, key) DO UPDATE SET baseline = excluded.baseline
      WHERE old.baseline <> excluded.baseline`);
  }
}

/** The entries of a purged type were not deleted one by one, so a later import may bring them again. */
export async function forgetPurged({ db }: Change, { type, without }: Purged): Promise<void> {
  if (!without) await db.query(sql`DELETE FROM import_baselines WHERE kind = ${`entries ${type}`}`);
}
