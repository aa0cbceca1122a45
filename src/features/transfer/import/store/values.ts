import { splitStored, storedOf } from '../../../../core/custom/columns.js';
import type { Stored } from '../../../../core/custom/values.js';
import { raw, sql } from '../../../../platform/postgres/sql.js';
import type { StoreContext } from './context.js';
import { type Holder, ValuesMerge } from './merge-values.js';
import { Targets } from './targets.js';
import { loadTrashedIds, type TrashedIds } from './trashed.js';
import { UniqueValues } from './unique-values.js';

export interface MergedValues extends Pick<ValuesMerge, 'next' | 'conflicts'> {
  /** Empty if they stay as they are. */
  columns: { custom?: unknown; custom_nested?: unknown };
}

/** Works out the values of declared fields, a batch at a time, for every type that has them. */
export class ImportedValues {
  readonly targets: Targets;
  readonly unique: UniqueValues;
  private trashed: TrashedIds | undefined;

  constructor(private readonly context: StoreContext) {
    this.targets = new Targets(context);
    this.unique = new UniqueValues(context);
  }

  /** By id. It locks the rows and indexes their references. The caller writes the columns before it asks again. */
  async merge(type: string, holders: Holder[]): Promise<Map<string, MergedValues>> {
    const { context } = this;
    const fields = context.registry.fields.get(type);
    const collection = context.registry.collections.get(type);
    const rows = holders.filter(({ given, isNew }) => given || (isNew && fields));
    if (rows.length === 0) return new Map();
    const found = await context.db.query<{ id: string; stored: Stored }>(sql`
      SELECT id, ${storedOf('holder')} AS stored FROM ${raw(collection?.entity.tableName ?? 'entries')} holder
      WHERE id = ANY (${rows.flatMap(({ id, isNew }) => (isNew ? [] : id))}::uuid[]) FOR NO KEY UPDATE`);
    const stored = new Map(found.map((row) => [row.id, row.stored]));
    const find = await this.targets.load(rows.flatMap(({ given }) => Object.values(given?.references ?? {})));
    const trashed = this.trashed ?? (await loadTrashedIds(context));
    this.trashed = trashed;
    const merges = rows.map(
      (holder) => new ValuesMerge(context, type, holder, stored.get(holder.id) ?? null, find, trashed),
    );
    for (const [name, field] of Object.entries(fields ?? {})) {
      if (field.unique && collection) await this.unique.defer({ collection, field, name }, merges);
    }
    await this.indexReferences(type, merges);
    return new Map(
      merges.map(({ holder, after, changed, next, conflicts }) => {
        const [custom, nested] = changed.length > 0 ? splitStored(after).map((json) => JSON.parse(json ?? 'null')) : [];
        return [holder.id, { next, conflicts, columns: changed.length > 0 ? { custom, custom_nested: nested } : {} }];
      }),
    );
  }

  /** Goes by the values and not by the declarations, since an export brings those of hidden fields too. */
  private async indexReferences(type: string, merges: ValuesMerge[]): Promise<void> {
    const { db } = this.context;
    const replaced = merges.flatMap(({ holder: { id }, before, after, changed }) =>
      (before ? changed : []).map((key) => ({
        id,
        path: `${type}.${key}.`,
        value: JSON.stringify(after[key] ?? null),
      })),
    );
    const added = merges.flatMap(({ holder, references }) =>
      references.map(({ keys, id }) => ({ source_id: holder.id, field: [type, ...keys].join('.'), target_id: id })),
    );
    // A hidden field inside a replaced group keeps its value, and so its reference.
    if (replaced.length > 0) {
      await db.query(sql`
        DELETE FROM content_references
        USING json_to_recordset(${JSON.stringify(replaced)}::json) AS new (id uuid, path text, value text)
        WHERE source_id = new.id AND starts_with(field || '.', new.path) AND strpos(new.value, target_id::text) = 0`);
    }
    if (added.length === 0) return;
    await db.query(sql`
      INSERT INTO content_references
      SELECT * FROM json_populate_recordset(NULL::content_references, ${JSON.stringify(added)}::json)
      ON CONFLICT DO NOTHING`);
  }
}
