import type { Reader } from '../../../../platform/postgres/database.js';
import { type Sql, sql } from '../../../../platform/postgres/sql.js';
import { type Declared, parentOf, type Shape } from './shape.js';

/** A type or a field as one model declared it. */
export interface Recorded {
  modelId: number;
  path: string;
  name: string;
  shape: Shape;
  isPurged: boolean;
}

interface Model {
  id: number;
  hash: string | null;
}

/** What the database knows of every config that has opened it. */
export class ModelRecord {
  private readonly byPath = new Map<string, Recorded[]>();
  private readonly byParent = new Map<string, Recorded[]>();
  readonly newestId: number;
  readonly lastStartedId: number;

  /** Models come with the last to start first, and fields with the newest first. */
  constructor(
    readonly models: Model[] = [],
    readonly fields: Recorded[] = [],
  ) {
    this.newestId = Math.max(0, ...models.map(({ id }) => id));
    this.lastStartedId = models[0]?.id ?? 0;
    for (const row of fields) {
      append(this.byPath, row.path, row);
      if (!row.isPurged) append(this.byParent, parentOf(row.path), row);
    }
  }

  /** Whether it belongs to the newest model or to the one that started last, either of which may be running. */
  isCurrent({ modelId }: Recorded): boolean {
    return modelId === this.newestId || modelId === this.lastStartedId;
  }

  /** Even a purged key is never given again: an instance that still ran may have written to it. */
  isUsed(path: string): boolean {
    return this.byPath.has(path);
  }

  /** Every declaration of one key since it was last purged, newest first. */
  at(path: string): Recorded[] {
    return (this.byPath.get(path) ?? []).filter(({ isPurged }) => !isPurged);
  }

  inside(parent: string): Recorded[] {
    return this.byParent.get(parent) ?? [];
  }

  /** The newest declaration of each key that is not purged. */
  latest(): Recorded[] {
    return [...this.byPath.keys()].flatMap((path) => this.at(path)[0] ?? []);
  }

  /** A path by the newest names. */
  labelOf(path: string): string {
    const [parent, name] = [parentOf(path), this.byPath.get(path)?.[0]?.name ?? path];
    return parent ? `${this.labelOf(parent)}.${name}` : name;
  }
}

function append(groups: Map<string, Recorded[]>, key: string, row: Recorded): void {
  const group = groups.get(key);
  if (group) group.push(row);
  else groups.set(key, [row]);
}

const FIELD_COLUMNS = sql`model_id AS "modelId", path, name, shape, is_purged AS "isPurged"`;

export async function readRecord(db: Reader): Promise<ModelRecord> {
  return new ModelRecord(
    await db.query<Model>(sql`SELECT id, hash FROM content_models ORDER BY last_start DESC`),
    await db.query<Recorded>(sql`SELECT ${FIELD_COLUMNS} FROM content_fields ORDER BY model_id DESC, path`),
  );
}

export interface LastStart {
  hash: string | null;
  uniquePaths: string[];
  fields: Recorded[];
}

/** As an array, the paths whose newest declaration is `unique`, of those that a model or a later one declares. */
export function uniquePathsSince(modelId: Sql): Sql {
  return sql`ARRAY(SELECT path FROM (
    SELECT DISTINCT ON (path) path, shape FROM content_fields
    WHERE model_id >= ${modelId} AND NOT is_purged ORDER BY path, model_id DESC
  ) newest WHERE shape ? 'unique')`;
}

/** The model that opened the database last, as JSON, or null. */
export const LAST_START: Sql = sql`(
  SELECT json_build_object(
    'hash', hash,
    'uniquePaths', ${uniquePathsSince(sql`id`)},
    'fields', ARRAY(SELECT to_json(field) FROM (SELECT ${FIELD_COLUMNS} FROM content_fields WHERE model_id = id) field))
  FROM content_models ORDER BY last_start DESC LIMIT 1)`;

/** Records that a model has opened the database, and its fields if it is a new one. */
export async function recordStart(
  db: Reader,
  model: Model,
  declared: Declared[],
  overruledIds: number[],
): Promise<void> {
  const rows = declared.map(({ path, name, shape }) => ({ path, name, shape }));
  // One statement, so that all of it happens or none.
  await db.query(sql`
    WITH overruled AS (
      UPDATE content_models SET hash = NULL WHERE id = ANY(${overruledIds}::int[])
    ), started AS (
      INSERT INTO content_models SELECT ${model.id}::int, ${model.hash}, coalesce(max(last_start), 0) + 1 FROM content_models
      ON CONFLICT (id) DO UPDATE SET last_start = excluded.last_start
    )
    INSERT INTO content_fields (model_id, path, name, shape)
    SELECT ${model.id}::int, * FROM jsonb_to_recordset(${JSON.stringify(rows)}::jsonb) AS field (path text, name text, shape jsonb)
    ON CONFLICT (model_id, path) DO UPDATE SET is_purged = false`);
}
