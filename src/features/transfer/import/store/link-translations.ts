import { randomUUID } from 'node:crypto';
import { z } from 'zod';
import { raw, type Sql, sql, TRUE } from '../../../../platform/postgres/sql.js';
import { languageOf, languageOfPublication, MAX_GROUP_SIZE } from '../../../content/translations/group.js';
import type { Origin, Translated } from '../records.js';
import type { Tally } from '../report.js';
import type { StoreContext } from './context.js';

/** The posts, the entries of one type, or the tags that a source has. */
export interface Translatables {
  table: 'posts' | 'entries' | 'tags';
  /** By id. */
  stated: Map<string, Translated>;
  tallyOf(kind: string): Tally;
}

interface Member {
  id: string;
  slug: string;
  kind: string;
  language: string | null;
  hasMainLanguage: boolean;
  key: string | null;
  sourceId: string | null;
  /** Whether this import has created or changed it already. */
  isWritten: boolean;
}

/**
 * Makes a group of the rows that share a `translationKey`. A row moves only when its key differs from the one that it
 * was last imported with, so what was linked or unlinked here stays. Call it once all rows and the publication are written.
 */
export async function linkTranslations(context: StoreContext, target: Translatables, origin: Origin): Promise<void> {
  const { restore, overwrite, onlyMissing } = context;
  const before = await loadMembers(context, target);
  const rows = new Map([...before].map(([id, row]) => [id, { ...row }]));
  const moving = new Set<Member>();
  const staying = new Set<Member>();
  for (const [id, { translationKey = null }] of target.stated) {
    const row = rows.get(id);
    if (!row || !(restore || overwrite || row.key !== translationKey)) continue;
    const stays = onlyMissing && !row.isWritten;
    if (restore || !stays) row.key = translationKey;
    (stays ? staying : moving).add(row);
  }
  // Those that a source leaves behind need another.
  for (const row of rows.values()) {
    const [was, is] = [before.get(row.sourceId ?? ''), rows.get(row.sourceId ?? '')];
    if (!restore && row.key !== null && was?.key === row.key && is?.key !== row.key) moving.add(row);
  }
  for (const row of moving) row.sourceId = null;

  const groups = groupBy(rows.values(), (row) => row.sourceId ?? row.id);
  const isAlone = (row: Member): boolean => row.sourceId === null && groups.get(row.id)?.length === 1;
  const warn = (reason: string, detail: string): void => context.notify({ type: 'warning', origin, reason, detail });
  for (const [key, members] of groupBy(restore ? [...moving, ...staying] : rows.values(), (row) => row.key)) {
    if (key === null || !members.some((row) => moving.has(row))) continue;
    const linked = members.find((row) => !isAlone(row));
    const sourceId = linked ? (linked.sourceId ?? linked.id) : chooseSource(members, before, restore);
    const group = groups.get(sourceId) ?? [];
    for (const row of members) {
      if (group.includes(row) || staying.has(row) || (linked && !moving.has(row))) continue;
      if (!isAlone(row)) warn('Has translations of its own, so it was not linked as one', row.slug);
      else if ((!restore || onlyMissing) && group.some(({ language }) => language === row.language)) {
        warn('Another with this translation key has the same language, so it was not linked', row.slug);
      } else if (group.length >= MAX_GROUP_SIZE) {
        warn(`A group holds at most ${MAX_GROUP_SIZE} languages, so it was not linked`, row.slug);
      } else {
        row.sourceId = sourceId;
        group.push(row);
      }
    }
  }
  await saveMembers(context, target, [...rows.values()], before);
}

/** An export names the source by its slug. Otherwise it stays the one that it was, or is the one in the main language. */
function chooseSource(members: Member[], before: Map<string, Member>, restore: boolean): string {
  const named = members.find(({ slug, key }) => restore && slug === key);
  const former = members
    .map(({ id }) => before.get(id)?.sourceId)
    .find((id) => id && (!before.has(id) || members.some((row) => row.id === id)));
  // An id stands for a source that was deleted. The copy gets one of its own, since the original may yet be restored.
  const deleted = restore && z.guid().safeParse(members[0]?.key).success ? randomUUID() : undefined;
  return named?.id ?? former ?? deleted ?? ((members.find((row) => row.hasMainLanguage) ?? members[0]) as Member).id;
}

function groupBy<Key>(rows: Iterable<Member>, keyOf: (row: Member) => Key): Map<Key, Member[]> {
  const groups = new Map<Key, Member[]>();
  for (const row of rows) if (!groups.get(keyOf(row))?.push(row)) groups.set(keyOf(row), [row]);
  return groups;
}

async function loadMembers(context: StoreContext, { table, stated }: Translatables): Promise<Map<string, Member>> {
  const publicationId = sql`${context.publicationId}::uuid`;
  const scope = sql`${raw(table)} member WHERE publication_id = ${publicationId}
    AND ${table === 'entries' ? sql`type = ${context.entryType}` : TRUE}`;
  const keyed = [...stated].filter(([, { translationKey }]) => translationKey).map(([id]) => id);
  const language = sql`lower(${languageOf('member', publicationId)})`;
  const rows = await context.db.query<Member>(sql`
    SELECT id, slug, ${raw(table === 'entries' ? 'type' : 'kind::text')} AS kind, translation_key AS key,
      translation_of AS "sourceId", xmin = pg_current_xact_id()::xid AS "isWritten", ${language} AS language,
      coalesce(split_part(${language}, '-', 1) = split_part(lower(${languageOfPublication(publicationId)}), '-', 1),
        language IS NULL) AS "hasMainLanguage"
    FROM ${raw(table)} member WHERE id IN (
      SELECT unnest(ARRAY[id, translation_of]) FROM ${scope} AND (translation_key IS NOT NULL OR translation_of IS NOT NULL)
      UNION SELECT unnest(${keyed}::uuid[]))
    ORDER BY id`);
  return new Map(rows.map((row) => [row.id, row]));
}

async function saveMembers(
  { db, now, restore }: StoreContext,
  { table, stated, tallyOf }: Translatables,
  rows: Member[],
  before: Map<string, Member>,
): Promise<void> {
  const changes = rows.flatMap(({ id, kind, key: given, sourceId, isWritten }) => {
    const old = before.get(id) as Member;
    // An export's keys are not those of the source that its rows came from.
    const key = restore ? old.key : given;
    const hasMoved = sourceId !== old.sourceId;
    const isCounted = hasMoved && !isWritten;
    if (isCounted) tallyOf(kind).updated++;
    if (isCounted && stated.has(id)) tallyOf(kind).unchanged--;
    const outdated = Boolean(stated.get(id)?.isOutdated);
    return hasMoved || key !== old.key
      ? { id, key, source: sourceId, moved: hasMoved, counted: isCounted, outdated }
      : [];
  });
  if (changes.length === 0) return;
  const change = sql`json_to_recordset(${JSON.stringify(changes)}::json)
    AS change (id uuid, key text, source uuid, moved boolean, counted boolean, outdated boolean)`;
  const touch: Sql =
    table === 'tags'
      ? raw('')
      : sql`, updated_at = CASE WHEN counted THEN greatest(${now.toISOString()}::timestamptz, updated_at) ELSE updated_at END`;
  await db.query(sql`
    UPDATE ${raw(table)} member SET translation_of = source, translation_key = key, version = version + counted::int,
      revised_at = CASE WHEN NOT moved THEN revised_at WHEN NOT outdated THEN now() END${touch}
    FROM ${change} WHERE member.id = change.id`);
  await db.query(sql`
    UPDATE ${raw(table)} SET revised_at = now()
    WHERE revised_at IS NULL AND id IN (SELECT source FROM ${change} WHERE outdated)`);
}
