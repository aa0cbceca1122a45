import type { Stored } from '../../../../core/custom/values.js';
import { isUuid } from '../../../../core/global-id.js';
import { slugify } from '../../../../core/slug.js';
import { raw, sql } from '../../../../platform/postgres/sql.js';
import type { Target } from '../records.js';
import { storableSlug } from './clean.js';
import type { StoreContext } from './context.js';
import { titleOfEntry } from './prepare-post.js';
import { type Summary, titleDigest } from './stage.js';

const ROWS_PER_FETCH = 5000;

/** Undefined for a target that is not found. It calls `onGuess` if the target is a title that another has too. */
export type FindTarget = (target: Target, onGuess?: () => void) => string | null | undefined;

/** Finds what references name: first among what this import brings, wherever that stands in its file, and then in the publication. */
export class Targets {
  /** By `Type/slug`. Null for what was deleted here, and stays so. */
  private readonly incoming = new Map<string, string | null>();
  /** The ids that a title may mean, by `Type/` and the title's slug or digest. */
  private readonly namesakes = new Map<string, string[]>();
  private readonly typesWithTitles = new Set<string>();

  constructor(private readonly context: StoreContext) {}

  /** The first to claim a name keeps it. */
  add(type: string, name: string, id: string | null): void {
    if (!this.incoming.has(`${type}/${name}`)) this.incoming.set(`${type}/${name}`, id);
  }

  addTitle(type: string, { slug, title }: Summary, id: string): void {
    for (const name of [slug, title]) this.addNamesake(`${type}/${name}`, id);
  }

  /** Gives a function that answers for these targets. */
  async load(targets: Target[]): Promise<FindTarget> {
    const stored = new Map<string, string>();
    // People write a title where its slug belongs. WordPress writes an id, which a name with `#` stands for.
    const namesOf = ({ slug }: Target): string[] =>
      this.context.restore ? [slug] : [storableSlug(slug), slugify(slug), `#${slug}`];
    for (const type of new Set(targets.map((target) => target.type))) {
      const names = [...new Set(targets.filter((target) => target.type === type).flatMap(namesOf))];
      for (const { id, name } of await this.find(type, names)) stored.set(`${type}/${name}`, id);
    }
    const idOf = (type: string, names: string[]): string | null | undefined =>
      names
        .flatMap((name) => [this.incoming.get(`${type}/${name}`), stored.get(`${type}/${name}`)])
        .find((id) => id !== undefined);
    const isTitle = ({ type, slug }: Target): boolean =>
      !this.context.restore && idOf(type, [slug, `#${slug}`]) === undefined;
    for (const { type } of targets.filter(isTitle)) await this.loadTitles(type);
    return (target, onGuess) => {
      const { type, slug } = target;
      const id = idOf(type, namesOf(target));
      if (!id || !isTitle(target)) return id;
      const meant = [slugify(slug), titleDigest(slug)].flatMap((name) => this.namesakes.get(`${type}/${name}`) ?? []);
      if (meant.some((other) => other !== id)) onGuess?.();
      return id;
    };
  }

  /** Two are enough to show that a title is ambiguous. */
  private addNamesake(key: string, id: string): void {
    this.namesakes.set(key, [...new Set(this.namesakes.get(key)).add(id)].slice(0, 2));
  }

  /** Reads a type once, since no index finds the titles that make one slug. */
  private async loadTitles(type: string): Promise<void> {
    if (this.typesWithTitles.has(type) || type === 'Publication' || type === 'Asset') return;
    this.typesWithTitles.add(type);
    const { db, publicationId, registry } = this.context;
    const table = registry.collections.get(type)?.entity.tableName ?? 'entries';
    const rest =
      table === 'entries'
        ? sql`custom FROM entries WHERE type = ${type} AND`
        : sql`${raw(table === 'posts' ? 'title' : 'name')} AS title FROM ${raw(table)} WHERE`;
    for (let after = ''; ; ) {
      const rows = await db.query<{ id: string; slug: string; title?: string; custom?: Stored | null }>(sql`
        SELECT id, slug, ${rest} publication_id = ${publicationId} AND slug > ${after}
        ORDER BY slug LIMIT ${ROWS_PER_FETCH}`);
      for (const { id, slug, custom, title = titleOfEntry(this.context, type, custom) } of rows) {
        this.addNamesake(`${type}/${slugify(title)}`, id);
        after = slug;
      }
      if (rows.length < ROWS_PER_FETCH) return;
    }
  }

  private async find(type: string, names: string[]): Promise<{ id: string; name: string }[]> {
    const { db, publicationId, registry } = this.context;
    if (type === 'Publication') return names.map((name) => ({ id: publicationId, name }));
    const table = type === 'Asset' ? 'assets' : (registry.collections.get(type)?.entity.tableName ?? 'entries');
    const isNamed =
      table === 'assets' ? sql`id = ANY (${names.filter(isUuid)}::uuid[])` : sql`slug = ANY (${names}::text[])`;
    return db.query(sql`
      SELECT id, ${raw(table === 'assets' ? 'id::text' : 'slug')} AS name FROM ${raw(table)}
      WHERE publication_id = ${publicationId} AND ${isNamed} AND ${table === 'entries' ? sql`type = ${type}` : raw('TRUE')}
      FOR KEY SHARE`);
  }
}
