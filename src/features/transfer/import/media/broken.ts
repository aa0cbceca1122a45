import { sql } from '../../../../platform/postgres/sql.js';
import { redirectedPath } from '../../../content/paths/path-rules.js';
import type { Source } from '../open-source.js';
import type { Origin } from '../records.js';
import { addBroken } from '../report.js';
import type { StoreContext } from '../store/context.js';
import { inBatches, selectPlaces } from '../store/places/subjects.js';
import { countLines, type ReadOptions, readText } from '../text/index.js';

const MAX_CHECKED_LINKS = 200_000;
/** Each search for a line reads through the file. */
const MAX_SEARCHES_IN_A_FILE = 500;
const MAX_SEARCHED_LENGTH = 5_000_000;

interface Link {
  origin: Origin;
  /** As the file has it. */
  written: string;
  paths: string[];
  isPublic: boolean;
}

/** Gathers what the import could not mend, each with its line. */
export class Broken {
  private readonly links: Link[] = [];
  private last = { file: '', text: '', searches: 0 };

  constructor(
    private readonly context: StoreContext,
    private readonly source: Source,
    private readonly options: ReadOptions,
  ) {}

  async add(origin: Origin, reason: string, written: string, problem?: string): Promise<void> {
    const line = origin.line ?? (await this.lineOf(origin.file, written));
    addBroken(this.context.report, {
      origin: { ...origin, line },
      reason,
      detail: problem ? `${written} (${problem})` : written,
    });
  }

  /** Whether it leads anywhere is known only when all is stored. */
  expect(origin: Origin, written: string, { pathname, search }: URL, isPublic: boolean): void {
    const isById = pathname === '/' && /[?&](?:p|page_id|attachment_id|cat|tag|author)=/.test(search);
    if (pathname === '/' && !isById) return;
    const given = isById ? [pathname + search] : [pathname, pathname + search];
    const paths = [...new Set(given)].flatMap((path) => redirectedPath.safeParse(path).data ?? []);
    if (this.links.length < MAX_CHECKED_LINKS) this.links.push(structuredClone({ origin, written, paths, isPublic }));
    else this.context.notify({ type: 'warning', origin, reason: `Only ${MAX_CHECKED_LINKS} links are checked` });
  }

  async checkLinks(): Promise<void> {
    const { context, links } = this;
    if (links.length === 0) return;
    await context.db.query(sql`
      CREATE TEMPORARY TABLE link_targets ON COMMIT DROP AS
      WITH place AS (${selectPlaces(context)})
      SELECT path_key(path) AS key, "isPublished" FROM place
      UNION ALL SELECT path_key(redirects.path), coalesce("isPublished", TRUE)
      FROM redirects LEFT JOIN place ON place.id = coalesce(post_id, tag_id, entry_id)
      WHERE publication_id = ${context.publicationId}::uuid`);
    const rows = await inBatches<{ path: string; isPublished: boolean }>(
      context,
      [...new Set(links.flatMap(({ paths }) => paths))],
      (json) => sql`
        SELECT path, bool_or("isPublished") AS "isPublished"
        FROM json_array_elements_text(${json}) path JOIN link_targets ON key = path_key(path) GROUP BY path`,
    );
    const found = new Map(rows.map(({ path, isPublished }) => [path, isPublished]));
    for (const { origin, written, paths, isPublic } of links) {
      if (!paths.some((path) => found.has(path))) await this.add(origin, 'A link leads to nothing here', written);
      else if (isPublic && !paths.some((path) => found.get(path))) {
        await this.add(origin, 'A link leads to something that is not published', written);
      }
    }
  }

  /** The first line that has the text, however it is spaced. Other formats give the line on which the post starts. */
  private async lineOf(file: string, written: string): Promise<number | undefined> {
    if (this.source.format !== 'markdown') return undefined;
    if (this.last.file !== file) {
      const text = await readText(this.source.locate(file), this.options, MAX_SEARCHED_LENGTH).catch(() => '');
      this.last = { file, text, searches: 0 };
    }
    const { text } = this.last;
    if (this.last.searches++ >= MAX_SEARCHES_IN_A_FILE) return undefined;
    // Template code may have supplied the start of an address.
    for (const part of [written, written.replace(/^.*\/(?=.)/, ''), written.replace(/^\W+|\W+$/g, '')]) {
      const words = part.slice(0, 200).match(/\S+/g) ?? [];
      const index = text.search(words.map((word) => word.replace(/[^\w]/g, '\\$&')).join('\\s+'));
      if (index !== -1) return 1 + countLines(text.slice(0, index));
    }
    return undefined;
  }
}
