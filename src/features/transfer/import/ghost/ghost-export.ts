import { ImportError } from '../import-error.js';
import {
  isMapping,
  linesOfItems,
  MAX_JSON_LENGTH,
  parseJson,
  type ReadOptions,
  readText,
  SourceData,
} from '../text/index.js';

interface GhostExport {
  /** Nothing reads those of members, keys, sessions or payments. */
  tables: SourceData;
  /** The line on which each post starts. */
  postLines: number[];
}

export async function loadExport(file: string, options: ReadOptions): Promise<GhostExport> {
  const text = await readText(file, options, MAX_JSON_LENGTH);
  const root = new SourceData(parseJson(text, { file }));
  const database = root.mappings('db')[0] ?? root;
  const tables = isMapping(database.get('data')) ? new SourceData(database.get('data')) : database;
  if (!Array.isArray(tables.get('posts'))) {
    throw new ImportError({ file, line: 1 }, 'This is not a Ghost export: it has no list of "posts".');
  }
  const start = text.search(/"\s*posts\s*"\s*:\s*\[/i);
  return { tables, postLines: start === -1 ? [] : linesOfItems(text, start) };
}

export function indexBy(rows: SourceData[], column: string): ReadonlyMap<string | undefined, SourceData> {
  return new Map(rows.filter((row) => row.text(column) !== undefined).map((row) => [row.text(column), row]));
}

/** For each post's id, the rows that a join table such as `posts_tags` gives it, in Ghost's order. */
export function joinToPosts(
  links: SourceData[],
  column: string,
  targets: ReadonlyMap<string | undefined, SourceData>,
): ReadonlyMap<string | undefined, SourceData[]> {
  const position = (link: SourceData): number => Number(link.text('sortorder')) || 0;
  const joined = new Map<string | undefined, SourceData[]>();
  for (const link of links.toSorted((a, b) => position(a) - position(b))) {
    const postId = link.text('postid');
    const target = targets.get(link.text(column));
    if (postId === undefined || target === undefined) continue;
    const rows = joined.get(postId) ?? [];
    rows.push(target);
    joined.set(postId, rows);
  }
  return joined;
}
