import { isDeepStrictEqual } from 'node:util';
import type { z } from 'zod';
import type { NewEvent } from '../../../../core/events.js';
import { raw, sql } from '../../../../platform/postgres/sql.js';
import { MAX_MENU_LENGTH, navigationItem, publicationSettings as rules } from '../../../publications/rules.js';
import type { MenuLink, Origin, SiteRecord } from '../records.js';
import { loadBaselines, saveBaselines } from './baselines.js';
import { Cleaner } from './clean.js';
import { Conflicts } from './conflicts.js';
import type { StoreContext } from './context.js';

export type Subject = NewEvent['subject'];

type Settings = Record<string, unknown>;

const MAX_TITLE_LENGTH = 200;
const MAX_DESCRIPTION_LENGTH = 1000;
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
export async function describePublication(context: StoreContext, site: SiteRecord, source: Source): Promise<Subject> {
  const { db, publicationId: id, report, restore, overwrite } = context;
  const { slug, created } = report.publication;
  const blank: Settings = { title: slug, navigation: [], footer_navigation: [] };
  const [found] = await db.query<{ stored: Settings }>(
    sql`SELECT to_json(publications) AS stored FROM publications WHERE id = ${id} FOR NO KEY UPDATE`,
  );
  const stored = found?.stored ?? {};
  const holds = (column: string, value: unknown): boolean => isDeepStrictEqual(stored[column], value);

  const settings = settingsOf(site, new Cleaner(context, source.origin));
  const recorded = (await loadBaselines<Settings>(context, 'site', [source.key])).get(source.key);
  // At its first version, a publication holds what its source said before baselines began.
  const said = recorded ?? (!source.isNew && stored.version === 1 ? stored : undefined);
  const conflicts = new Conflicts();
  const changes: Settings = {};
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
  return { id, version };
}

/** By column, and held to the rules of the API. Null stands for absent. */
function settingsOf(site: SiteRecord, clean: Cleaner): Settings {
  function valid(rule: z.ZodType, value: string | undefined, name: string): unknown {
    const { data, error } = rule.safeParse(value || null);
    if (error) clean.warn(`The site's ${name} is not valid, and was left out`, value);
    return data ?? null;
  }
  return {
    title: clean.line(site.title, "site's title", MAX_TITLE_LENGTH),
    description: clean.text(site.description, "site's description", MAX_DESCRIPTION_LENGTH),
    url: valid(rules.url, site.url, 'address'),
    language: valid(rules.language, site.language?.replaceAll('_', '-'), 'language'),
    time_zone: valid(rules.timeZone, site.timeZone, 'time zone'),
    logo_url: valid(rules.logoUrl, site.logoUrl, 'logo'),
    icon_url: valid(rules.iconUrl, site.iconUrl, 'icon'),
    cover_image_url: valid(rules.coverImageUrl, site.coverImageUrl, 'cover image'),
    accent_color: valid(rules.accentColor, site.accentColor, 'accent colour'),
    copyright: valid(rules.copyright, site.copyright, 'copyright line'),
    navigation: menuOf(site.navigation, clean),
    footer_navigation: menuOf(site.footerNavigation, clean),
  };
}

function menuOf(links: MenuLink[] = [], clean: Cleaner): MenuLink[] | null {
  const menu = links.flatMap(({ label, url }) => {
    const { data } = navigationItem.safeParse({ label, url });
    if (!data) clean.warn('A menu link without a usable label or address was left out', `${label ?? ''} ${url ?? ''}`);
    return data ?? [];
  });
  if (menu.splice(MAX_MENU_LENGTH).length > 0) clean.warn(`Only the first ${MAX_MENU_LENGTH} links of a menu are kept`);
  return menu.length > 0 ? menu : null;
}
