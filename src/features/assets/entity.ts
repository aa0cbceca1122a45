import type { Actor } from '../../core/actor.js';
import type { Collection } from '../../core/collection.js';
import type { RowOf } from '../../core/field.js';
import { columnsOf } from '../../core/field-storage.js';
import type { List } from '../../core/paging/list.js';
import { allowedWhere } from '../../core/policy.js';
import { defineEntity } from '../../core/reading/entity.js';
import { PARENT_ID } from '../../core/reading/relation.js';
import { and, or, raw, type Sql, sql } from '../../platform/postgres/sql.js';
import { assetFields } from './fields.js';
import type { FileFacts } from './files/keep-file.js';
import type { Focus } from './images/variants.js';

export interface AssetRow extends RowOf<typeof assetFields>, FileFacts, Focus {
  id: string;
  publicationId: string;
  ownerId: string | null;
  name: string;
  createdAt: Date;
  version: number;
}

const SUBJECT = { publicationId: raw('asset.publication_id'), ownerId: raw('asset.owner_id') };

/** Ids are random and only staff get lists, so a public asset is found only by those who were shown it. */
function visibleTo(actor: Actor): Sql {
  const scopes = ['posts:read', 'assets:read'] as const;
  return or(raw('NOT asset.is_private'), ...scopes.map((scope) => allowedWhere(actor, scope, SUBJECT)));
}

export const assets = defineEntity<AssetRow>({
  name: 'Asset',
  table: 'assets',
  alias: 'asset',
  visibleTo,
  // What an address is made from, and what the policy asks for.
  always: ['publicationId', 'ownerId', 'name', 'width', 'height', 'isResizable', 'focusX', 'focusY', 'isPrivate'],
  columns: {
    id: 'id',
    publicationId: 'publication_id',
    ownerId: 'owner_id',
    name: 'name',
    digest: 'digest',
    size: 'size',
    mimeType: 'mime_type',
    width: 'width',
    height: 'height',
    isResizable: 'is_resizable',
    placeholder: 'placeholder',
    focusX: 'focus_x',
    focusY: 'focus_y',
    ...columnsOf(assetFields),
    createdAt: 'created_at',
    version: 'version',
  },
});

export const ASSETS: Collection<AssetRow> = { entity: assets, subject: SUBJECT };

export interface AssetFilter {
  name?: string | null;
  mimeType?: string | null;
}

export function assetsOfPublication({ name, mimeType }: AssetFilter): List<AssetRow> {
  return {
    entity: assets,
    where: and(
      sql`asset.publication_id = ${PARENT_ID}`,
      name && sql`strpos(lower(asset.name), lower(${name}::text)) > 0`,
      mimeType && sql`starts_with(asset.mime_type, ${mimeType}::text)`,
    ),
    order: { name: 'CREATED_AT', key: raw('asset.created_at'), keyType: 'timestamptz', descending: true },
  };
}
