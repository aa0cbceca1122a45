import { imageUrl } from '../../../../../core/validation.js';
import { raw, type Sql, sql } from '../../../../../platform/postgres/sql.js';
import { redirectedPath } from '../../../../content/paths/path-rules.js';
import type { Origin, RedirectRecord } from '../../records.js';
import { addOverwritten } from '../../report.js';
import type { StoreContext } from '../context.js';
import { pathKey } from './claims.js';
import type { Decision } from './decide.js';
import { inBatches, type Subjects, TABLES } from './subjects.js';

const COLUMNS = raw('path, post_id, entry_id, tag_id, url, is_manual');

interface Wanted {
  origin: Origin;
  path: string;
  /** An id or an address. */
  target: string;
  column: (typeof TABLES)[keyof typeof TABLES] | 'url';
  isManual: boolean;
}

/** Adds aliases, and an export's redirects. It needs `new_places`. */
export async function writeRedirects(
  context: StoreContext,
  decisions: Decision[],
  records: RedirectRecord[],
  subjects: Subjects,
): Promise<void> {
  const { publicationId, restore, overwrite, report } = context;
  const warn = ({ origin, path }: Wanted, reason: string): void =>
    context.notify({ type: 'warning', origin, reason, detail: path });
  const aliases = decisions.flatMap(({ origin, id, table, aliases: paths }) =>
    paths.map((path): Wanted => ({ origin, path, target: id, column: TABLES[table], isManual: false })),
  );
  const byPath = new Map<string, Wanted[]>();
  for (const one of [...aliases, ...records.flatMap((record) => manualRedirect(context, record, subjects))]) {
    const rivals = byPath.get(pathKey(one.path));
    if (!rivals) byPath.set(pathKey(one.path), [one]);
    else if (rivals[0]?.target !== one.target) rivals.push(one);
  }
  const wanted = [...byPath.values()].flatMap((rivals) => {
    if (rivals.length === 1) return rivals;
    for (const one of rivals) warn(one, 'Another item has the same alias, so it was left out');
    return [];
  });

  const found = await inBatches<{ index: number; target: string | null; holders: string[] }>(
    context,
    wanted.map(({ path }, index) => ({ path, index })),
    (json) => sql`
      SELECT index, coalesce(post_id::text, entry_id::text, tag_id::text, url) AS target,
        ARRAY(SELECT id::text FROM new_places WHERE path_key(path) = path_key(wanted.path) AND "isPublished") AS holders
      FROM json_to_recordset(${json}) wanted (index int, path text)
      LEFT JOIN redirects ON publication_id = ${publicationId}::uuid AND path_key(redirects.path) = path_key(wanted.path)`,
  );
  const rows: object[] = [];
  for (const { index, target, holders } of found) {
    const one = wanted[index] as Wanted;
    if (target === one.target || (target !== null && context.onlyMissing)) report.redirects.unchanged++;
    else if (holders.length > 0 && !restore) {
      if (!holders.includes(one.target)) warn(one, 'An alias is the path of something else, and was left out');
    } else if (target !== null && !restore && !overwrite) warn(one, 'An alias leads elsewhere here, and was left out');
    else {
      if (target !== null) addOverwritten(report, { ...one.origin, type: 'redirect', name: one.path, fields: ['to'] });
      report.redirects[target === null ? 'created' : 'updated']++;
      rows.push({ path: one.path, [one.column]: one.target, is_manual: one.isManual });
    }
  }
  // PostgreSQL may fold the case of two paths that JavaScript keeps apart.
  const insert = (json: Sql): Sql => sql`
    INSERT INTO redirects (publication_id, created_at, ${COLUMNS})
    SELECT DISTINCT ON (path_key(path)) ${publicationId}::uuid, ${context.now.toISOString()}::timestamptz, ${COLUMNS}
    FROM json_populate_recordset(NULL::redirects, ${json})
    ON CONFLICT (publication_id, path_key(path)) DO UPDATE SET version = redirects.version + 1,
      (${COLUMNS}) = (SELECT ${COLUMNS} FROM (SELECT excluded.*) given)`;
  await inBatches(context, rows, insert);
}

function manualRedirect(
  context: StoreContext,
  { origin, from, url, link }: RedirectRecord,
  subjects: Subjects,
): Wanted[] {
  const path = redirectedPath.safeParse(from).data;
  const target = link ? subjects.idOf(link) : imageUrl.safeParse(url).data;
  const column = !link ? 'url' : link.type === 'Post' ? 'post_id' : link.type === 'Tag' ? 'tag_id' : 'entry_id';
  if (path && target) return [{ origin, path, target, column, isManual: true }];
  context.notify({ type: 'skipped', origin, reason: 'A redirect without a usable path or target', detail: from });
  return [];
}
