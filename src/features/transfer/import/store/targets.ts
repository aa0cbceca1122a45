import { isUuid } from '../../../../core/global-id.js';
import { slugify } from '../../../../core/slug.js';
import { raw, sql } from '../../../../platform/postgres/sql.js';
import type { Target } from '../records.js';
import { storableSlug } from './clean.js';
import type { StoreContext } from './context.js';

/** Finds what references name: first among what this import brings, wherever that stands in its file, and then in the publication. */
export class Targets {
  /** By `Type/slug`. Null for what was deleted here, and stays so. */
  private readonly incoming = new Map<string, string | null>();

  constructor(private readonly context: StoreContext) {}

  /** The first to claim a name keeps it. */
  add(type: string, name: string, id: string | null): void {
    if (!this.incoming.has(`${type}/${name}`)) this.incoming.set(`${type}/${name}`, id);
  }

  /** Gives a function that answers for these targets. It gives undefined for one that is not found. */
  async load(targets: Target[]): Promise<(target: Target) => string | null | undefined> {
    const stored = new Map<string, string>();
    // People write a title where its slug belongs. WordPress writes an id, which a name with `#` stands for.
    const namesOf = ({ slug }: Target): string[] =>
      this.context.restore ? [slug] : [storableSlug(slug), slugify(slug), `#${slug}`];
    for (const type of new Set(targets.map((target) => target.type))) {
      const names = [...new Set(targets.filter((target) => target.type === type).flatMap(namesOf))];
      for (const { id, name } of await this.find(type, names)) stored.set(`${type}/${name}`, id);
    }
    return (target) =>
      namesOf(target)
        .flatMap((name) => [this.incoming.get(`${target.type}/${name}`), stored.get(`${target.type}/${name}`)])
        .find((id) => id !== undefined);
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
