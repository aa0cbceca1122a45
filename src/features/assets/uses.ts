import type { Actor } from '../../core/actor.js';
import { type Collection, fieldsOf } from '../../core/collection.js';
import { readableBy } from '../../core/custom/columns.js';
import { CatchwordError } from '../../core/errors.js';
import { allowedWhere } from '../../core/policy.js';
import { defineEntity, type Entity } from '../../core/reading/entity.js';
import { PARENT_ID } from '../../core/reading/relation.js';
import type { Change } from '../../core/write.js';
import type { AssetPlace } from '../../generated/prisma/enums.js';
import type { Builder } from '../../graphql/builder.js';
import { connectionField } from '../../graphql/connection.js';
import { defineEnum, defineType } from '../../graphql/define-type.js';
import { nodeRef, nodeType } from '../../graphql/node.js';
import type { Registry } from '../../platform/platform.js';
import { and, join, literal, or, raw, type Sql, sql } from '../../platform/postgres/sql.js';
import { assets } from './entity.js';

// A trigger keeps the table `asset_uses`. See the migration 0017_assets.

interface UseRow {
  id: string;
  place: AssetPlace;
  sourceId: string;
  sourceType: string;
}

const Place = defineEnum('AssetPlace', 'Where an object holds an asset.', {
  CURRENT: 'In its body or its fields, published or not.',
  PENDING_CHANGES: 'In changes that are not live yet.',
  REVISION: 'In one or more of its revisions.',
  TRASH: 'In what it was when it went to the trash.',
});

const IN_WORDS: Record<AssetPlace, string> = {
  CURRENT: 'content',
  PENDING_CHANGES: 'pending changes',
  REVISION: 'revisions',
  TRASH: 'the trash',
};

/** What can use an asset and is not among the registry's collections. Features add theirs to it. */
export const assetHolders = defineType((): Collection[] => []);

/** A use does not say in which field it lies, so it takes the right to read them all. */
function typeIfReadable(registry: Registry, collection: Collection, actor: Actor): Sql {
  const { entity, subject, opensBody } = collection;
  const readable = and(
    sql`${entity.id} = asset_use.source_id`,
    entity.visibleTo(actor),
    allowedWhere(actor, 'assets:read', subject),
    opensBody?.(actor),
    ...Object.values(fieldsOf(registry, collection)).map((field) => readableBy(actor, collection, field)),
    or(raw("asset_use.place = 'CURRENT'"), allowedWhere(actor, 'drafts:read', subject)),
  );
  return sql`(SELECT ${raw(literal(entity.name))} FROM ${entity.table} WHERE ${readable})`;
}

/** Each app has its own, since a project's types are among the sources. */
function usesEntity(registry: Registry, holders: Collection[]): Entity<UseRow> {
  const sources = [...registry.collections.values()].filter(({ entity }) => entity !== assets);
  const sourceType = (actor: Actor): Sql =>
    sql`coalesce(${join(
      [...sources, ...holders].map((source) => typeIfReadable(registry, source, actor)),
      ', ',
    )})`;
  return defineEntity<UseRow>({
    name: 'AssetUse',
    table: 'asset_uses',
    alias: 'asset_use',
    visibleTo: (actor) => sql`${sourceType(actor)} IS NOT NULL`,
    always: ['sourceId', 'sourceType'],
    columns: { id: 'id', place: 'place', sourceId: 'source_id', sourceType },
  });
}

export function addAssetUses(builder: Builder): void {
  const uses = usesEntity(builder.options.app.registry, assetHolders(builder));
  nodeType(builder, uses, {
    description:
      'One object that uses an asset. Seeing it needs `assets:read`, and the right to read all of that object.',
    fields: (t) => ({
      place: t.expose('place', { type: Place(builder), description: 'In which state of the object.' }),
      subject: t.node({
        description:
          'The post, entry, tag, author, publication, menu or redirect, or its `Trash` item once it is deleted.',
        id: ({ sourceType, sourceId }) => ({ type: sourceType as never, id: sourceId }),
      }),
    }),
  });

  builder.objectField(nodeRef(builder, assets), 'uses', (t) =>
    connectionField(t, {
      of: uses,
      access: { scope: 'assets:read', on: (asset) => asset },
      description: 'Where its publication uses it, as far as the caller may see, latest first.',
      list: () => ({
        entity: uses,
        where: sql`asset_use.asset_id = ${PARENT_ID}`,
        order: { name: 'CREATED_AT', key: raw('asset_use.created_at'), keyType: 'timestamptz', descending: true },
      }),
    }),
  );
}

/** Call it after the asset's row is deleted, which waits for a writer that is adding a use. */
export async function refuseIfUsed({ db }: Change, assetId: string): Promise<void> {
  const rows = await db.query<{ place: AssetPlace }>(
    sql`SELECT place::text FROM asset_uses WHERE asset_id = ${assetId}::uuid GROUP BY asset_uses.place ORDER BY asset_uses.place`,
  );
  if (rows.length === 0) return;
  const places = rows.map(({ place }) => place);
  const where = new Intl.ListFormat('en').format(places.map((place) => IN_WORDS[place]));
  const message = `This Asset is still used in ${where}. See its \`uses\`, or pass \`force: true\` to delete it anyway.`;
  throw new CatchwordError('CONFLICT', message, { extensions: { places } });
}
