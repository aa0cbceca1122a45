import { CONTENT_CHANGED } from '../../core/events.js';
import type { Selected } from '../../core/reading/relation.js';
import { type Read, readOne } from '../../core/reading/relation.js';
import type { Platform } from '../../platform/platform.js';
import { notifications } from '../../platform/postgres/notifications.js';
import { sql } from '../../platform/postgres/sql.js';
import { defineService } from '../../platform/services.js';
import { type PublicationRow, publications } from './entity.js';

type Found = Selected<PublicationRow, string>;

/** Remembers which id each slug names, which saves a round trip for a query that only passes through to the content. */
class Directory {
  private readonly idBySlug = new Map<string, string>();
  private readonly slugById = new Map<string, string>();
  private readonly changes: { readonly isLive: boolean };
  private changeCount = 0;

  constructor(platform: Platform) {
    const changes = notifications(platform);
    changes.subscribe(CONTENT_CHANGED, { onMessage: (id) => this.forget(id), onGap: () => this.forgetAll() });
    this.changes = changes;
  }

  find(read: Read, slug: string): Found | Promise<Found | null> {
    const id = this.idBySlug.get(slug);
    const needsOnlyId = publications.columnsFor(read.fields).length === 1;
    return id && needsOnlyId ? { id } : this.read(read, slug);
  }

  private async read(read: Read, slug: string): Promise<Found | null> {
    const { changeCount } = this;
    const row = await readOne(read, publications, sql`publication.slug = ${slug}`);
    if (row && this.changes.isLive && this.changeCount === changeCount) {
      this.idBySlug.set(slug, row.id);
      this.slugById.set(row.id, slug);
    }
    return row;
  }

  private forget(id: string): void {
    this.changeCount++;
    this.idBySlug.delete(this.slugById.get(id) ?? '');
    this.slugById.delete(id);
  }

  private forgetAll(): void {
    this.changeCount++;
    this.idBySlug.clear();
    this.slugById.clear();
  }
}

export const directory = defineService((platform) => new Directory(platform));
