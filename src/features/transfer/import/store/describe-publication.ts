import { isDeepStrictEqual } from 'node:util';
import type { NewEvent } from '../../../../core/events.js';
import type { Field, FieldMap } from '../../../../core/field.js';
import { columnOf } from '../../../../core/field-storage.js';
import { raw, sql } from '../../../../platform/postgres/sql.js';
import { findLanguageClash } from '../../../content/translations/edit.js';
import { siteFields } from '../../../publications/fields.js';
import type { MenuLink, Origin, SiteRecord, Stated } from '../records.js';
import { loadBaselines, saveBaselines } from './baselines.js';
import { Cleaner, labelOf } from './clean.js';
import { Conflicts } from './conflicts.js';
import type { StoreContext } from './context.js';
import type { ImportedValues } from './values.js';

export type PublicationVersion = NewEvent['subject'];

type Settings = Record<string, unknown>;

/** What a publication's only source keeps current. It fills in the rest just once, since people rework those. */
const FOLLOWS_SOURCE = ['title', 'description', 'url', 'language'];

interface Source {
  key: string;
  origin: Origin;
  /** The publication has posts from no other. */
  isAlone: boolean;
  /** The publication has no posts from it yet. */
  isNew: boolean;
}

/** Stores the site's title and settings. A restore sets them all, and one source of several only fills in blanks. */
export async function describePublication(
  context: StoreContext,
  site: SiteRecord,
  source: Source,
  values: ImportedValues,
): Promise<PublicationVersion> {
  const { db, publicationId: id, report, restore, overwrite } = context;
  const { slug, created } = report.publication;
  const defaults = Object.entries<Field>(siteFields).map(([name, field]) => [columnOf(field, name), field.default]);
  const blank: Settings = { ...Object.fromEntries(defaults), title: slug };
  const [found] = await db.query<{ stored: Settings }>(
    sql`SELECT to_json(publications) AS stored FROM publications WHERE id = ${id} FOR NO KEY UPDATE`,
  );
  const stored = found?.stored ?? {};
  if (context.onlyMissing && !created) return { id, version: Number(stored.version) };
  const holds = (column: string, value: unknown): boolean => isDeepStrictEqual(stored[column], value);

  const settings = settingsOf(site, new Cleaner(context, source.origin));
  const recorded = (await loadBaselines<Settings>(context, 'site', [source.key])).get(source.key);
  // At its first version, a publication holds what its source said before baselines began.
  const said = recorded ?? (!source.isNew && stored.version === 1 ? stored : undefined);
  const merged = await values.merge('Publication', [{ id, origin: source.origin, isNew: created, given: site.values }]);
  const conflicts = merged.get(id)?.conflicts ?? new Conflicts();
  const changes: Settings = { ...merged.get(id)?.columns };
  for (const [column, given] of Object.entries(settings)) {
    const empty = blank[column] ?? null;
    if (holds(column, given ?? empty) || (given === null && !restore)) continue;
    const isEdited = !holds(column, said?.[column] ?? empty);
    if (!restore && !overwrite) {
      const applies = holds(column, empty) || (source.isAlone && FOLLOWS_SOURCE.includes(column));
      if (!applies || isDeepStrictEqual(said?.[column], given)) continue;
      if (!said && (isEdited || !source.isNew)) {
        conflicts.undecided.push(column);
        continue;
      }
    }
    changes[column] = given ?? empty;
    if (isEdited) conflicts.overwritten.push(column);
  }
  conflicts.report(context, source.origin, 'publication', slug);
  if (!restore) await saveBaselines(context, 'site', [{ key: source.key, baseline: settings }]);
  if (site.commenting && !holds('commenting', site.commenting)) changes.commenting = site.commenting;
  if (Object.keys(changes).length === 0) return { id, version: Number(stored.version) };

  const version = Number(stored.version) + (created ? 0 : 1);
  const columns = raw(['version', ...Object.keys(changes)].join(', '));
  await db.query(sql`
    UPDATE publications SET (${columns}) = (
      SELECT ${columns} FROM json_populate_record(NULL::publications, ${JSON.stringify({ ...changes, version })}::json))
    WHERE id = ${id}`);
  report.publication.updated = !created;
  const { language } = changes;
  const detail =
    typeof language === 'string' && (await findLanguageClash(context.change, { publicationId: id, language }));
  if (detail) {
    const reason = "Takes the publication's new language, which one of its translations has too";
    context.notify({ type: 'warning', origin: source.origin, reason, detail });
  }
  return { id, version };
}

/** By column, and held to the rules of the API. Null stands for absent. */
function settingsOf(site: SiteRecord, clean: Cleaner): Settings {
  const { title, description, commenting, ...others } = siteFields;
  const stated: Stated<FieldMap> = { ...site, language: site.language?.replaceAll('_', '-') };
  const settings: Settings = {
    title: clean.line(site.title, "site's title", title.max),
    description: clean.text(site.description, "site's description", description.max),
  };
  for (const [name, field] of Object.entries<Field>(others)) {
    settings[columnOf(field, name)] =
      field.kind === 'list'
        ? menuOf(field, stated[name] as MenuLink[] | undefined, clean)
        : clean.valid(field, `site's ${labelOf(field, name)}`, stated[name]);
  }
  return settings;
}

function menuOf(
  { of, max }: Field & { kind: 'list' },
  links: MenuLink[] | undefined,
  clean: Cleaner,
): unknown[] | null {
  const menu = (links ?? []).flatMap(({ label, url }) => {
    const { data } = of.rule.safeParse({ label, url });
    if (!data) clean.warn('A menu link without a usable label or address was left out', `${label ?? ''} ${url ?? ''}`);
    return data ?? [];
  });
  if (menu.splice(max).length > 0) clean.warn(`Only the first ${max} links of a menu are kept`);
  return menu.length > 0 ? menu : null;
}
