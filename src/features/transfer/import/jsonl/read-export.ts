import type { TagKind } from '../../../../generated/prisma/enums.js';
import { MAX_BODY_LENGTH } from '../../../content/html/index.js';
import { upperFirst } from '../../../content/model/content-type.js';
import { ImportError } from '../import-error.js';
import type { ImportRecord, Notice, Origin, PostRecord, StatedValues } from '../records.js';
import type { ReadOptions } from '../text/index.js';
import { BARE_ENTRY } from '../values/read-entry.js';
import { EXPORT_VERSION, type ExportLine, exportLine } from './export-format.js';
import { restoreValues } from './exported-values.js';
import { type Line, readLines } from './lines.js';

/** Reads what `catchword export` wrote. It is checked strictly, because a backup must not be guessed at. */
export async function* readExport(file: string, options: ReadOptions): AsyncIterable<ImportRecord> {
  const tagKinds = new Map<string, TagKind>();
  let post: PostRecord | undefined;
  let last: { type: ExportLine['type']; origin: Origin } | undefined;

  for await (const read of readLines(file, options, { isExport: true })) {
    // Later lines depend on earlier ones, so the first fault ends the reading.
    if (read instanceof ImportError) throw read;
    const { origin } = read;
    const line = validate(read);
    if (last?.type === 'end' || (last && line.type === 'catchword')) {
      throw new ImportError(origin, 'The file holds more than one export. Import each by itself.');
    }
    last = { type: line.type, origin };
    if (line.type === 'comment') {
      if (line.postKey !== post?.key) throw new ImportError(origin, 'A comment must come right after its post.');
      post.comments.push(line);
      continue;
    }
    if (post) yield post;
    if (line.type === 'pending') {
      post = undefined;
      const { custom = {}, publishAt, ...rest } = line;
      const values = restoreValues(options.registry?.fields.get(line.of) ?? {}, custom, origin, new Set());
      yield { ...rest, publishAt: publishAt?.toISOString(), origin, values };
      continue;
    }
    const values = yield* valuesOf(line, origin, options);
    post = line.type === 'post' ? { ...toPost(line, origin, tagKinds), values } : undefined;
    if (line.type === 'catchword') yield { ...line, type: 'site', restore: true, values };
    if (line.type === 'entry') yield { ...line, ...BARE_ENTRY, origin, values };
    if (line.type === 'asset' || line.type === 'redirect' || line.type === 'menu') yield { ...line, origin };
    if (line.type === 'bytes') yield { type: 'bytes', origin, bytes: Buffer.from(line.base64, 'base64') };
    if (line.type === 'tag') tagKinds.set(line.slug, line.kind);
    if (line.type === 'tag' || line.type === 'author') yield { ...line, values };
  }
  if (last?.type !== 'end') {
    throw new ImportError(
      last?.origin ?? { file },
      'The export is cut short: its last line, {"type":"end"}, is missing.',
    );
  }
}

/** What the project does not declare is stored too, as if its declaration had been removed. */
function* valuesOf(
  line: ExportLine,
  origin: Origin,
  { registry }: ReadOptions,
): Generator<Notice, StatedValues | undefined> {
  const type =
    line.type === 'entry' ? line.entryType : line.type === 'catchword' ? 'Publication' : upperFirst(line.type);
  const fields = registry?.fields.get(type);
  const custom = 'custom' in line ? line.custom : undefined;
  if (!fields && !custom && line.type !== 'entry') return undefined;
  const hidden = new Set<string>();
  const values = restoreValues(fields ?? {}, custom ?? {}, origin, hidden);
  const names = line.type === 'entry' && !fields ? [type] : [...hidden].map((path) => `${type}.${path}`);
  const reason =
    'The project does not declare this, so it is stored but hidden. To show it, declare it and import again';
  for (const detail of names) yield { type: 'warning', origin, reason, detail };
  return values;
}

function validate({ origin, value }: Line): ExportLine {
  if (value.type === 'catchword' && Number(value.version) > EXPORT_VERSION) {
    const found = Number(value.version);
    throw new ImportError(
      origin,
      `The export has version ${found}, and this Catchword reads ${EXPORT_VERSION}. Upgrade it.`,
    );
  }
  const { data, error } = exportLine.safeParse(value);
  if (data) return data;
  const problems = error.issues.slice(0, 10).map(({ path, message }) => `${path.join('.')}: ${message}`);
  throw new ImportError(origin, problems.join('; '));
}

function toPost(
  line: Extract<ExportLine, { type: 'post' }>,
  origin: Origin,
  tagKinds: Map<string, TagKind>,
): PostRecord {
  const { html, markdown, authors, tags, ...fields } = line;
  // Markdown within the limit can render to HTML that is over it.
  const useHtml = html !== undefined && (markdown === undefined || html.length <= MAX_BODY_LENGTH);
  const body = useHtml ? { html } : markdown !== undefined && { markdown };
  if (!body) throw new ImportError(origin, 'A post needs "html" or "markdown".');
  return {
    ...fields,
    origin,
    // Release 0.1.0 had no paths, and a post lay at its slug.
    formerPaths: line.formerPaths ?? line.formerSlugs?.map((slug) => `/${slug}`),
    body,
    markdownSource: markdown,
    authors: authors.map((slug) => ({ type: 'author', slug, name: slug })),
    tags: tags.map((slug) => ({ type: 'tag', kind: tagKinds.get(slug) ?? 'TAG', slug, name: slug })),
    comments: [],
  };
}
