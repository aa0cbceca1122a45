import { MAX as LAST_UUID } from 'uuid';
import type { ErrorKind } from '../../../core/errors.js';
import { CatchwordError, notFound } from '../../../core/errors.js';
import type { Position } from '../../../core/paging/cursor.js';
import type { FeedPage, Page, PageRange } from '../../../core/paging/read-pages.js';
import { parentTable } from '../../../core/reading/relation.js';
import type { Reader } from '../../../platform/postgres/database.js';
import { sql } from '../../../platform/postgres/sql.js';
import type { EventRow } from './entity.js';

export const CURSOR_EXPIRED: ErrorKind = {
  code: 'CURSOR_EXPIRED',
  status: 410,
  description: 'The events after this cursor are no longer kept. Read the content afresh.',
};

/** The positions that a publication's feed spans: after `start`, up to and including `end`. */
export interface Bounds {
  start: number;
  end: number;
}

/** Null for a publication that does not exist. */
export async function readBounds(db: Reader, publicationIds: readonly string[]): Promise<(Bounds | null)[]> {
  const rows = await db.query<Bounds & { exists: boolean }>(sql`
    SELECT EXISTS (SELECT FROM publications WHERE id = parent.id), coalesce(horizon.position, 0)::float8 AS start,
      greatest((SELECT max(position) FROM events WHERE publication_id = parent.id), horizon.position, 0)::float8 AS end
    FROM ${parentTable(publicationIds)} LEFT JOIN event_horizons horizon ON horizon.publication_id = parent.id
    ORDER BY parent.number`);
  return rows.map((row) => (row.exists ? row : null));
}

export function justAfter(position: number): Position {
  return { key: String(position), id: LAST_UUID };
}

/** Refuses a place from which a reader would miss events. */
export function checkReachable(bounds: Bounds | null | undefined, after: Position | null): Bounds {
  if (!bounds) throw notFound('Publication');
  const position = after ? Number(after.key) : bounds.start;
  if (position >= bounds.start && position <= bounds.end) return bounds;
  const cause =
    position < bounds.start
      ? 'Events after this cursor are past the retention.'
      : 'This cursor lies beyond the newest event, as after the restore of a backup.';
  throw new CatchwordError(CURSOR_EXPIRED, `${cause} Take a new cursor, then read the content afresh.`);
}

/**
 * Reads a page and finds where to go on from. At the end of the feed that is past the events which the reader does not
 * see or want, so the cursor of one who keeps polling never expires.
 */
export async function readFeed(
  { after, before }: PageRange,
  loadBounds: () => Promise<Bounds | null | undefined>,
  loadPage: () => Promise<Page<EventRow>>,
): Promise<FeedPage<EventRow>> {
  // Read first, so that the page's snapshot holds every event up to `end`.
  const { start, end } = checkReachable(await loadBounds(), after);
  const page = await loadPage();
  // A purge may have run in between.
  if (after && Number(after.key) < end) checkReachable(await loadBounds(), after);

  const last = page.rows.at(-1);
  const reached = last ? { key: last.sortKey, id: last.id } : (after ?? justAfter(start));
  const isAtEnd = !page.hasNextPage && !before;
  return { ...page, resume: isAtEnd && Number(reached.key) < end ? justAfter(end) : reached };
}
