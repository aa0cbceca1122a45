import { type Actor, ANONYMOUS } from '../../../core/actor.js';
import type { List } from '../../../core/paging/list.js';
import { allowedWhere } from '../../../core/policy.js';
import { defineEntity, type Entity } from '../../../core/reading/entity.js';
import { PARENT_ID, parentTable, type Read } from '../../../core/reading/relation.js';
import type { Registry } from '../../../platform/platform.js';
import { and, or, raw, type Sql, sql } from '../../../platform/postgres/sql.js';
import { isAt, type Place, type Routable, routablesOf, selectPlaces } from './addresses.js';

export interface RedirectRow {
  id: string;
  publicationId: string;
  version: number;
  from: string;
  to: string;
  isManual: boolean;
  node: Pick<Place, 'type' | 'id'> | null;
}

export interface PathMatch {
  /** Null for a redirect to an address. */
  type: string | null;
  id: string | null;
  path: string;
  isMoved: boolean;
}

const SUBJECT = { publicationId: raw('redirect.publication_id') };
const isTarget = ({ entity, column }: Routable): Sql => sql`${entity.id} = ${raw(`redirect.${column}`)}`;

/** The paths of one app, whose types are known only from its registry. */
class Paths {
  readonly routables: Routable[];
  readonly redirects: Entity<RedirectRow>;

  constructor(registry: Registry) {
    this.routables = routablesOf(registry);
    const ofTarget = (value: string, actor: Actor): Sql =>
      sql`(SELECT ${raw(value)} FROM (${this.target(actor)}) place)`;
    this.redirects = defineEntity<RedirectRow>({
      name: 'Redirect',
      table: 'redirects',
      alias: 'redirect',
      visibleTo: (actor) => or(raw('redirect.url IS NOT NULL'), sql`EXISTS (${this.target(actor)})`),
      columns: {
        id: 'id',
        publicationId: 'publication_id',
        version: 'version',
        from: 'path',
        to: (actor) => sql`coalesce(redirect.url, ${ofTarget('path', actor)})`,
        isManual: 'is_manual',
        node: (actor) => ofTarget("json_build_object('type', type, 'id', id)", actor),
      },
    });
  }

  private target(actor: Actor): Sql {
    return selectPlaces(this.routables, actor, isTarget);
  }

  /** One whose path something public has now is left out: a host would send that page's readers away. */
  redirectList(actor: Actor): List<RedirectRow> {
    const taker = selectPlaces(this.routables, ANONYMOUS, isAt(SUBJECT.publicationId, raw('redirect.path')));
    // Whoever manages them must still find those that were added by hand.
    const isManaged = and(raw('redirect.is_manual'), allowedWhere(actor, 'redirects:write', SUBJECT));
    return {
      entity: this.redirects,
      where: and(sql`redirect.publication_id = ${PARENT_ID}`, or(isManaged, sql`NOT EXISTS (${taker} OFFSET 0)`)),
      order: { name: 'CREATED_AT', key: raw('redirect.created_at'), keyType: 'timestamptz' },
    };
  }

  /** What each publication has at a path: a redirect of its very query, else what lies there, else what once did. */
  async find({ db, actor }: Read, publicationIds: string[], wanted: string): Promise<(PathMatch | null)[]> {
    const [bare = ''] = wanted.split('?');
    const path = sql`${bare.toLowerCase()}::text`;
    const rows = await db.query<PathMatch>(
      sql`SELECT found.* FROM ${parentTable(publicationIds)} LEFT JOIN LATERAL (
        SELECT type, id, path, FALSE AS "isMoved", rank FROM (${selectPlaces(this.routables, actor, isAt(PARENT_ID, path))}) place
        UNION ALL
        SELECT place.type, place.id, coalesce(redirect.url, place.path), TRUE,
          CASE WHEN strpos(redirect.path, '?') > 0 THEN -1 ELSE ${raw(String(2 * this.routables.length))} END
        FROM redirects redirect LEFT JOIN LATERAL (${this.target(actor)}) place ON TRUE
        WHERE redirect.publication_id = ${PARENT_ID}
          AND path_key(redirect.path) = ANY(ARRAY[path_key(${path}), path_key(${wanted})])
          AND (redirect.url IS NOT NULL OR place.id IS NOT NULL)
        ORDER BY rank, id LIMIT 1
      ) found ON TRUE ORDER BY parent.number`,
      { isSeek: publicationIds.length === 1 },
    );
    return rows.map((row) => (row.path === null ? null : row));
  }
}

const KNOWN = new WeakMap<Registry['collections'], Paths>();

export function pathsOf(registry: Registry): Paths {
  if (!KNOWN.has(registry.collections)) KNOWN.set(registry.collections, new Paths(registry));
  return KNOWN.get(registry.collections) as Paths;
}
