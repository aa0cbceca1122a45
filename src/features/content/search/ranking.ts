import { badInput } from '../../../core/errors.js';
import { isUuid } from '../../../core/global-id.js';
import { MAX_OFFSET } from '../../../core/paging/arguments.js';
import type { Position } from '../../../core/paging/cursor.js';
import type { Page, PageRange, Wanted } from '../../../core/paging/read-pages.js';
import type { Identified } from '../../../core/reading/entity.js';
import {
  groupByParent,
  type OfParent,
  PARENT_NUMBER,
  parentTable,
  type Read,
  visibleRows,
} from '../../../core/reading/relation.js';
import { and, FALSE, join, raw, type Sql, sql, TRUE } from '../../../platform/postgres/sql.js';
import { allOf } from './lexemes.js';
import type { Match, Matcher } from './match.js';
import { type Clause, wantedTerms } from './parse-query.js';
import type { SearchIndex } from './scopes.js';
import { findCommon, joinMatches, type Rows } from './strategy.js';

/** How many matches of a tier are ranked: those created last. The others follow them, newest first. */
export const RANKED_MATCHES = 1000;
const NO_HORIZON = '00000000-0000-0000-0000-000000000000';
const TIERS = [0, 1, 2];
const LOST_CURSOR = 'Is from before an upgrade, and its post is no longer among the matches. Start from the first page';

/** The objects of one type that a ranking draws on. */
export interface Source {
  /** The matches with every word in the title, those with some, and the rest. */
  tiers: Match[];
  rank: Sql;
}

export function sourceOf(matcher: Matcher, clauses: Clause[]): Source {
  const all = matcher.match(clauses);
  const wanted = clauses.map((clause) => wantedTerms([clause]));
  const whole = matcher.match(wanted, 'title');
  const partly = wanted.some((terms) => terms.length > 1)
    ? matcher.match(
        wanted.flatMap((terms) => terms.map((term) => [term])),
        'title',
      )
    : null;
  const outside = ({ exact }: Match): Sql => (exact === FALSE ? TRUE : sql`(${exact}) IS NOT TRUE`);
  return {
    tiers: [
      { ...whole, exact: and(whole.exact, all.exact) },
      {
        ...all,
        exact: partly ? and(partly.exact, outside(whole), all.exact) : FALSE,
        broad: partly && allOf([partly.broad, all.broad]),
      },
      { ...all, exact: and(outside(partly ?? whole), all.exact) },
    ],
    rank: matcher.rank(clauses),
  };
}

/**
 * Where a match stands. `horizon` is the oldest id of its tier that is ranked. A cursor carries it, or each new match
 * would push one out of the ranked ones, and that one would be met twice.
 */
interface Place {
  tier: number;
  horizon: string;
  /** As PostgreSQL prints it. 0 beyond the horizon. */
  rank: string;
  id: string;
}

export type Hit = Identified & { type: string };
type PlacedHit = Hit & Place;

const keyOf = ({ tier, horizon, rank }: Place): string => `${rank} ${tier} ${horizon}`;

function placeOf({ key, id }: Position): Place | null {
  const [rank = '', tier, horizon = ''] = key.split(' ');
  const isRank = rank === '0' || (/^\d{1,9}(?:\.\d{1,20})?$/.test(rank) && Number(rank) > 0);
  return isRank && TIERS.map(String).includes(tier ?? '') && isUuid(horizon)
    ? { tier: Number(tier), horizon, rank, id }
    : null;
}

interface Walk {
  bestFirst: boolean;
  from: Place | null;
  to: Place | null;
  /** Whether a match at `from` counts. */
  isInclusive?: boolean;
  limit: number;
}

/** Pages through matches by relevance, in work that does not grow with their number. */
export class Ranking {
  constructor(
    private readonly read: Read,
    private readonly index: SearchIndex,
    private readonly sources: (Source & { relation: Rows<Identified> })[],
  ) {}

  async readPages(parentIds: string[], descending: boolean, range: PageRange, wanted: Wanted): Promise<Page<Hit>[]> {
    const { size, fromEnd, offset } = range;
    const [after, before] = [
      await this.locate(parentIds, range, 'after'),
      await this.locate(parentIds, range, 'before'),
    ];
    const [from, to] = fromEnd ? [before, after] : [after, before];
    const limit = offset + size + ((fromEnd ? wanted.hasPreviousPage : wanted.hasNextPage) ? 1 : 0);
    const found = await this.walk(parentIds, { bestFirst: descending !== fromEnd, from, to, limit });
    const probe = async (from: Place | null, bestFirst: boolean, isWanted?: boolean): Promise<PlacedHit[][]> =>
      from && isWanted ? this.walk(parentIds, { bestFirst, from, to: null, isInclusive: true, limit: 1 }) : [];
    const behind = await probe(after, !descending, wanted.hasPreviousPage);
    const ahead = await probe(before, descending, wanted.hasNextPage);

    return found.map((hits, index) => {
      const rows = hits.slice(offset, offset + size).map((hit) => ({ ...hit, sortKey: keyOf(hit) }));
      const goesOn = hits.length > offset + size;
      return {
        rows: fromEnd ? rows.reverse() : rows,
        hasPreviousPage: Boolean(behind[index]?.length) || (fromEnd ? goesOn : offset > 0 && hits.length > 0),
        hasNextPage: Boolean(ahead[index]?.length) || (!fromEnd && goesOn),
      };
    });
  }

  /** A cursor from 0.1.0 holds a rank of another scale, so it stands for wherever its post is now. */
  private async locate(parentIds: string[], range: PageRange, name: 'after' | 'before'): Promise<Place | null> {
    const position = range[name];
    const place = position && placeOf(position);
    if (!position || place) return place;
    const [hits] = await this.walk(parentIds, { bestFirst: true, from: null, to: null, limit: MAX_OFFSET });
    const hit = hits?.find(({ id }) => id === position.id);
    if (!hit) throw badInput([{ path: [name], message: LOST_CURSOR }], 'INVALID_CURSOR');
    return hit;
  }

  /** Reads a tier only while some page is not full. */
  private async walk(parentIds: string[], walk: Walk): Promise<PlacedHit[][]> {
    const found = parentIds.map((): PlacedHit[] => []);
    const [best, worst] = walk.bestFirst ? [walk.from, walk.to] : [walk.to, walk.from];
    const tiers = TIERS.slice(best?.tier, worst ? worst.tier + 1 : undefined);
    for (const tier of walk.bestFirst ? tiers : tiers.reverse()) {
      if (found.every((hits) => hits.length >= walk.limit)) break;
      const matches = this.sources.flatMap(({ tiers }) => tiers[tier] ?? []);
      if (matches.every(({ exact }) => exact === FALSE)) continue;
      await findCommon(this.read.db, this.index, matches, RANKED_MATCHES);
      const rows = await this.read.db.query<PlacedHit & OfParent>(this.tierQuery(parentIds, tier, walk));
      for (const [index, hits] of groupByParent(parentIds, rows).entries()) found[index]?.push(...hits);
    }
    return found;
  }

  private tierQuery(parentIds: string[], tier: number, { bestFirst, isInclusive, limit, ...ends }: Walk): Sql {
    const [from, to] = [ends.from?.tier === tier ? ends.from : null, ends.to?.tier === tier ? ends.to : null];
    const [onward, backward, direction] = bestFirst ? ['<', '>', 'DESC'] : ['>', '<', 'ASC'];
    const bounds = [
      ...(from ? [{ ...from, operator: onward + (isInclusive ? '=' : '') }] : []),
      ...(to ? [{ ...to, operator: backward }] : []),
    ];
    const known = bounds[0]?.horizon;
    // The second limit leaves room for matches that were added since the cursor, and bounds a made-up one.
    const ranked = known
      ? this.matches(tier, true, sql`doc.id >= ${known}::uuid`, 'ASC', 2 * RANKED_MATCHES)
      : this.matches(tier, true, TRUE, 'DESC', RANKED_MATCHES);
    const horizon = known
      ? sql`${known}::uuid`
      : sql`coalesce((SELECT id FROM ranked ORDER BY id DESC OFFSET ${raw(String(RANKED_MATCHES - 1))}), ${raw(`'${NO_HORIZON}'`)})`;
    const isBeyond = and(
      raw(`(TABLE horizon) > '${NO_HORIZON}' AND doc.id < (TABLE horizon)`),
      ...bounds.map(({ rank, id, operator }) => {
        if (rank === '0') return sql`doc.id ${raw(operator)} ${id}::uuid`;
        return operator.startsWith('<') ? TRUE : FALSE;
      }),
    );
    const isWithin = and(
      ...bounds.map(({ rank, id, operator }) => sql`(rank, id) ${raw(operator)} (${rank}::real, ${id}::uuid)`),
    );
    const order = raw(`ORDER BY rank ${direction}, id ${direction}`);
    return sql`
      SELECT ${PARENT_NUMBER}, ${raw(String(tier))} AS tier, hit.horizon, hit.rank::text, hit.id, hit.type
      FROM ${parentTable(parentIds)} CROSS JOIN LATERAL (
        WITH ranked AS MATERIALIZED (${ranked}), horizon AS MATERIALIZED (SELECT ${horizon} AS id)
        SELECT *, (TABLE horizon) AS horizon FROM (
          SELECT * FROM ranked WHERE ${isWithin} UNION ALL (${this.matches(tier, false, isBeyond, direction, limit)})
        ) hits ${order} LIMIT ${raw(String(limit))}
      ) hit ORDER BY parent.number, hit.rank ${raw(direction)}, hit.id ${raw(direction)}`;
  }

  /** The first matches of a tier by id, of all types. */
  private matches(tier: number, isRanked: boolean, where: Sql, direction: string, limit: number): Sql {
    const first = (id: string): Sql => raw(`ORDER BY ${id} ${direction} LIMIT ${limit}`);
    const parts = this.sources.flatMap(({ tiers, rank, relation }) => {
      const match = tiers[tier];
      if (!match || match.exact === FALSE) return [];
      const rows = visibleRows(joinMatches(relation, match), this.read.actor, where);
      return sql`(SELECT doc.id, doc.type, ${isRanked ? rank : raw('0::real')} AS rank ${rows} ${first('doc.id')})`;
    });
    return sql`SELECT * FROM (${join(parts, ' UNION ALL ')}) matches ${first('id')}`;
  }
}
