import { raw, type Sql, sql } from '../../../../../platform/postgres/sql.js';
import type { Versioned } from '../../../../content/history/content.js';
import { recordImported, startHistory } from '../../../../content/history/revisions/record.js';
import type { Origin } from '../../records.js';
import { changedAnything } from '../../report.js';
import { loadBaselines, saveBaselines } from '../baselines.js';
import type { StoreContext } from '../context.js';
import { digest } from '../keys.js';
import type { Plan } from '../plan.js';
import type { Staged } from '../stage.js';
import { type Decision, decide, type FormerPlace, type PlaceBaseline, withholdContested } from './decide.js';
import { writeMenus } from './menus.js';
import { settlePatterns } from './patterns.js';
import { writeRedirects } from './redirects.js';
import { inBatches, Subjects, selectPlaces, TABLES, type Table } from './subjects.js';
import { checkTrees } from './trees.js';

/**
 * The paths, parents, redirects and menus of an import. They are decided before its content is written, since only then
 * can an edit be told from the import's own work, and applied after it, since they may refer to any of it.
 */
export class Places {
  private decisions: Decision[] = [];
  /** False if nothing is placed or moved, which spares the look at every path. */
  private isNeeded = false;
  private hasNewPatterns = false;

  private constructor(
    private readonly context: StoreContext,
    private readonly staged: Staged,
    private readonly subjects: Subjects,
    private readonly origin: Origin,
  ) {}

  static async decide(context: StoreContext, staged: Staged, plans: Plan[], origin: Origin): Promise<Places> {
    const subjects = new Subjects(context, plans, staged.tags);
    const places = new Places(context, staged, subjects, origin);
    const { restore } = context;
    const bases = restore ? undefined : await loadBaselines<PlaceBaseline>(context, 'places');
    const placed: Omit<Decision, 'before' | 'next' | 'aliases'>[] = [];
    for (const subject of subjects) {
      const base = bases?.get(subject.id);
      const { claim, match, slug } = subject;
      const isOld = !match || Boolean(match.existing?.id);
      if (claim || base || (restore && isOld)) placed.push({ ...subject, base, origin: claim?.origin ?? origin });
      places.isNeeded ||= isOld && slug !== (match?.existing?.slug ?? slug);
    }
    places.isNeeded ||= restore || placed.length > 0 || staged.site.pathPatterns !== undefined;
    if (!places.isNeeded) return places;

    await snapshot(context, 'former_places');
    // The triggers would also keep each path that an object has only on its way.
    await keepFormerPaths(context, 'off');
    const rows = await inBatches<FormerPlace>(
      context,
      placed.map(({ id }) => id),
      (json) => sql`
        SELECT id, version, path, "customPath", parent, position FROM former_places
        WHERE id IN (SELECT json_array_elements_text(${json})::uuid)`,
    );
    const before = new Map(rows.map((row) => [row.id, row]));
    places.decisions = placed
      .filter(({ id }) => !(context.onlyMissing && before.has(id)))
      .map((one) => decide(context, subjects, { ...one, before: before.get(one.id) }));
    await withholdContested(context, places.decisions);
    places.hasNewPatterns = await settlePatterns(context, staged.site.pathPatterns, subjects, origin);
    return places;
  }

  async apply(): Promise<void> {
    const { context, decisions, staged, subjects } = this;
    if (this.isNeeded) {
      await this.move();
      await snapshot(context, 'new_places');
      await keepFormerPaths(context, 'on');
      await context.db.query(sql`
        SELECT count(keep_former_path(${context.publicationId}::uuid, old.path, ${idIn('posts')}, ${idIn('tags')}, ${idIn('entries')}))::int
        FROM former_places old JOIN new_places new USING (id)
        WHERE old."wasPublic" AND path_key(old.path) <> path_key(new.path)`);
      await writeRedirects(context, decisions, staged.redirects, subjects);
      await this.reportSharedPaths();
      const changed = decisions.filter(({ base, next }) => !base || digestOf(base) !== digestOf(next));
      const baselines = changed.map(({ id, next }) => ({ key: id, baseline: next }));
      if (!context.restore) await saveBaselines(context, 'places', baselines);
    }
    await writeMenus(context, staged.menus, subjects);
    const { publication } = context.report;
    publication.updated ||= this.hasNewPatterns && !publication.created;
  }

  private async move(): Promise<void> {
    const { context, decisions } = this;
    const levels = await checkTrees(context, decisions);
    const repathed = decisions.filter(
      ({ before, path }) =>
        before && path !== undefined && path !== (path === null || context.restore ? before.customPath : before.path),
    );
    for (const [type, ids] of this.byType(repathed)) await startHistory(context.db, type, ids);
    const moved = new Set<string>();
    const update = async (rows: Decision[], statement: (table: Sql, given: Sql) => Sql): Promise<void> => {
      for (const table of Object.keys(TABLES)) {
        const given = rows.flatMap((row) =>
          row.table === table ? { id: row.id, path: row.path, parent: row.parent, position: row.position } : [],
        );
        const columns = raw('given (id uuid, path text, parent uuid, position int)');
        const done = await inBatches<{ id: string }>(context, given, (json) =>
          statement(raw(`${table} object`), sql`json_to_recordset(${json}) ${columns}`),
        );
        for (const { id } of done) moved.add(id);
      }
    };

    const [parents, positions] = (['parent', 'position'] as const).map((field) =>
      decisions.filter(
        (one) =>
          one.table !== 'entries' && one[field] !== undefined && (one[field] || 0) !== (one.before?.[field] || 0),
      ),
    ) as [Decision[], Decision[]];
    const set = (assignment: string) => (table: Sql, given: Sql) =>
      sql`UPDATE ${table} SET ${raw(assignment)} FROM ${given} WHERE object.id = given.id RETURNING object.id`;
    await update(parents, set('parent_id = given.parent'));
    await update(positions, set('sort_order = given.position'));

    // A path is stored only where the pattern gives another, which depends on the paths above.
    const mayHaveMoved = moved.size > 0 || this.hasNewPatterns || changedAnything(context.report);
    const paths = decisions.filter(
      ({ path, before }) =>
        path !== undefined &&
        (path === null ? before?.customPath != null : mayHaveMoved || context.restore || path !== before?.path),
    );
    const current = raw(context.restore ? 'custom_path' : 'path_of(object)');
    for (const level of [...new Set(levels.values()).add(1)].sort((one, other) => one - other)) {
      await update(
        paths.filter(({ id }) => (levels.get(id) ?? 1) === level),
        (table, given) => sql`
          UPDATE ${table} SET custom_path = given.path FROM ${given}
          WHERE object.id = given.id AND given.path IS DISTINCT FROM ${current} RETURNING object.id`,
      );
    }
    await this.countAsUpdated(decisions.filter(({ id, before }) => before && moved.has(id)));
    for (const [type, updated] of this.byType(repathed.filter(({ id }) => moved.has(id)))) {
      await recordImported(context.change, type, { updated });
    }
  }

  /** The ids of those that have a history. */
  private byType(decisions: Decision[]): [Versioned, string[]][] {
    return [...new Set(decisions.map(({ type }) => type))].flatMap((name) => {
      const type = name === 'Tag' ? undefined : (this.context.registry.collections.get(name) as Versioned | undefined);
      return type ? [[type, decisions.flatMap((one) => (one.type === name ? one.id : []))]] : [];
    });
  }

  /** For those in which the import has changed nothing else. */
  private async countAsUpdated(moved: Decision[]): Promise<void> {
    const { context } = this;
    const tallies = new Map(moved.map(({ id, tally }) => [id, tally]));
    for (const table of Object.keys(TABLES)) {
      const given = moved.flatMap((one) => (one.table === table ? { id: one.id, version: one.before?.version } : []));
      const time = sql`greatest(${context.now.toISOString()}::timestamptz, updated_at + interval '1 millisecond')`;
      const rows = await inBatches<{ id: string }>(
        context,
        given,
        (json) => sql`
          UPDATE ${raw(table)} object SET version = object.version + 1 ${table === 'tags' ? raw('') : sql`, updated_at = ${time}`}
          FROM json_to_recordset(${json}) given (id uuid, version int)
          WHERE object.id = given.id AND object.version = given.version RETURNING object.id`,
      );
      for (const tally of rows.flatMap(({ id }) => tallies.get(id) ?? [])) {
        tally.unchanged--;
        tally.updated++;
      }
    }
  }

  /** A pattern can give one object the path that another has. */
  private async reportSharedPaths(): Promise<void> {
    const { context, origin } = this;
    const rows = await context.db.query<{ path: string; slugs: string[] }>(sql`
      SELECT min(new.path) AS path, array_agg(new.slug ORDER BY new.slug) AS slugs
      FROM new_places new LEFT JOIN former_places old USING (id) WHERE new."isPublished"
      GROUP BY path_key(new.path) HAVING count(*) > 1 AND bool_or(old.path IS DISTINCT FROM new.path) ORDER BY 1`);
    for (const { path, slugs } of rows) {
      const reason = 'Several items lie at one path, where only one is found';
      context.notify({ type: 'warning', origin, reason, detail: `${path} (${slugs.join(', ')})` });
    }
  }
}

async function snapshot(context: StoreContext, name: 'former_places' | 'new_places'): Promise<void> {
  const table = raw(name);
  await context.db.query(sql`CREATE TEMPORARY TABLE ${table} ON COMMIT DROP AS ${selectPlaces(context)}`);
  for (const key of ['id', 'path_key(path)'])
    await context.db.query(sql`CREATE INDEX ON ${table} USING hash (${raw(key)})`);
  await context.db.query(sql`ANALYZE ${table}`);
}

async function keepFormerPaths({ db }: StoreContext, state: 'on' | 'off'): Promise<void> {
  await db.query(sql`SELECT set_config('catchword.keep_former_paths', ${state}, TRUE)`);
}

function idIn(table: Table): Sql {
  return raw(`CASE WHEN new."table" = '${table}' THEN id END`);
}

function digestOf({ path, parent, position, formerPaths }: PlaceBaseline): string {
  return digest([path, parent, position, formerPaths]);
}
