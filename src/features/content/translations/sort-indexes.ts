import { createHash } from 'node:crypto';
import { z } from 'zod';
import { type Collection, fieldsOf } from '../../../core/collection.js';
import { textOf } from '../../../core/custom/columns.js';
import { languageTag } from '../../../core/language.js';
import { collatedKey, collationOf } from '../../../core/paging/collation.js';
import { commaList, defineSettings } from '../../../platform/config/setting.js';
import type { Platform, Registry } from '../../../platform/platform.js';
import type { Reader } from '../../../platform/postgres/database.js';
import { sql } from '../../../platform/postgres/sql.js';
import { applyIndexChanges, dropIndexes, withIndexLock } from '../model/changes/build-indexes.js';
import { type FieldIndex, LISTS, typePredicateOf } from '../model/changes/indexes.js';

export const languageSettings = defineSettings({
  name: 'languages',
  title: 'Languages',
  settings: {
    sorted: {
      variable: 'CATCHWORD_SORT_LANGUAGES',
      description:
        'The values of `orderBy.language` to build indexes for at start, such as `pl,sv`. In any other, each page sorts its whole list.',
      rule: commaList(z.string().refine((tag) => languageTag.safeParse(tag).success, 'must be a BCP 47 language tag')),
    },
  },
});

/** Each text that a collection's lists can be ordered by, with its name. */
function textsOf(registry: Registry, collection: Collection): [name: string, text: string][] {
  const declared = Object.entries(fieldsOf(registry, collection)).filter(([, one]) => one.sort && one.kind === 'text');
  return [
    ...Object.values(collection.textOrders ?? {}).map((column): [string, string] => [column, column]),
    ...declared.map(([name, field]): [string, string] => [name, textOf(collection.entity.tableName, field, name)]),
  ];
}

function indexesIn(collation: string, registry: Registry, collection: Collection): FieldIndex[] {
  const { name: type, tableName: table } = collection.entity;
  const [list, ofType] = [LISTS[table], typePredicateOf(collection)];
  if (!list) return [];
  return textsOf(registry, collection).map(([name, text]) => {
    const definition = `(${list.scope}, ${collatedKey(text, collation)}, id)${ofType ? ` WHERE ${ofType}` : ''}`;
    const hash = createHash('sha256').update(`${table} ${definition}`).digest('hex').slice(0, 16);
    return {
      name: `sorted_${collation.toLowerCase().replace('-', '_')}_${hash}`,
      table,
      definition,
      isUnique: false,
      purpose: `sorting by ${type}.${name} in ${collation}`,
    };
  });
}

async function missingOf(db: Reader, indexes: FieldIndex[]): Promise<FieldIndex[]> {
  const built = await db.query<{ name: string }>(sql`
    SELECT name FROM unnest(${indexes.map(({ name }) => name)}::text[]) name
    JOIN pg_index ON indexrelid = to_regclass(name) AND indisvalid`);
  return indexes.filter(({ name }) => !built.some((one) => one.name === name));
}

/** It drops none, since another instance may have other settings. */
export async function buildSortIndexes(platform: Platform, signal?: AbortSignal): Promise<void> {
  const { registry, config, log } = platform;
  const collations = [...new Set(languageSettings.of(config).sorted?.map(collationOf))];
  const wanted = collations.flatMap((collation) =>
    [...registry.collections.values()].flatMap((collection) => indexesIn(collation, registry, collection)),
  );
  if (wanted.length === 0 || (await missingOf(platform.db, wanted)).length === 0) return;
  await withIndexLock(platform, signal, async (db) => {
    const build = await missingOf(db, wanted);
    // An interrupted build leaves an index that is not valid.
    await dropIndexes(
      db,
      build.map(({ name }) => name),
    );
    await applyIndexChanges(db, { build, drop: [] }, log);
  });
}
