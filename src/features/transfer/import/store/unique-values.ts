import type { Collection } from '../../../../core/collection.js';
import { uniqueKeyOf } from '../../../../core/custom/columns.js';
import { type Field, keyOf } from '../../../../core/field.js';
import { truncate } from '../../../../core/slug.js';
import { raw, sql } from '../../../../platform/postgres/sql.js';
import { recordImported } from '../../../content/history/revisions/record.js';
import type { Publishable } from '../../../content/publishing/publishable.js';
import { ImportError, MAX_LISTED_FAULTS } from '../import-error.js';
import type { Origin } from '../records.js';
import type { StoreContext } from './context.js';
import type { ValuesMerge } from './merge-values.js';

interface Column {
  collection: Collection;
  field: Field;
  name: string;
}

interface Claim {
  id: string;
  origin: Origin;
  value: unknown;
}

/** Keeps `unique` fields so. A value that is taken waits for the end, since a later row may give it up. */
export class UniqueValues {
  private readonly waiting: [Column, Claim][] = [];

  constructor(private readonly context: StoreContext) {}

  /** Takes each new value that cannot be stored yet out of its row. */
  async defer(column: Column, rows: ValuesMerge[]): Promise<void> {
    const key = keyOf(column.field, column.name);
    const changed = rows.filter(({ before, after }) => after[key] !== undefined && after[key] !== before?.[key]);
    const taken = new Set(
      (
        await this.holders(
          column,
          changed.map(({ after }) => after[key]),
        )
      ).map(({ value }) => value),
    );
    for (const {
      holder: { id, origin },
      after,
    } of changed) {
      const value = after[key];
      if (taken.has(value)) {
        this.waiting.push([column, { id, origin, value }]);
        delete after[key];
      }
      taken.add(value);
    }
  }

  async settle(): Promise<void> {
    let refused = 0;
    for (const [column, { id, origin, value }] of this.waiting) {
      const { entity } = column.collection;
      const [holder] = await this.holders(column, [value]);
      if (holder) {
        const problem = `${column.name}: Must be unique, but the ${entity.name} "${holder.slug}" has ${truncate(JSON.stringify(value), 60)} too`;
        const hint = this.context.isStrict
          ? '. If the row is that entry under a new title, give the file an id or slug column from its first import on'
          : '';
        this.context.faults.add(new ImportError(origin, problem + hint));
        if (++refused === MAX_LISTED_FAULTS) return;
        continue;
      }
      const patch = JSON.stringify({ [keyOf(column.field, column.name)]: value });
      await this.context.db.query(sql`
        UPDATE ${entity.table} SET custom = coalesce(custom, '{}') || ${patch}::jsonb WHERE id = ${id}::uuid`);
      if ('scopes' in column.collection)
        await recordImported(this.context.change, column.collection as Publishable, { updated: [id] });
    }
  }

  private async holders(
    { collection, field, name }: Column,
    values: unknown[],
  ): Promise<{ value: unknown; slug: string }[]> {
    if (values.length === 0) return [];
    const { entity, subject } = collection;
    return this.context.db.query(sql`
      SELECT slug, custom -> ${keyOf(field, name)}::text AS value FROM ${entity.table}
      WHERE ${entity.ofType} AND ${subject.publicationId} = ${this.context.publicationId}::uuid
        AND ${raw(uniqueKeyOf(entity.alias, field, name))} = ANY (ARRAY(
          SELECT md5(value) FROM jsonb_array_elements_text(${JSON.stringify(values)}::jsonb)))`);
  }
}
