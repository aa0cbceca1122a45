import { mapFields, pickFields } from '../../../../core/field.js';
import { renderComment } from '../../../content/html/index.js';
import { ImportError, orFault } from '../import-error.js';
import type { Detail } from '../post-details.js';
import { postDetails, readDetails } from '../post-details.js';
import type { ImportRecord, Notice, Origin, PostRecord, TagRecord } from '../records.js';
import {
  fieldName,
  guessBody,
  isGiven,
  isLeftUnpublished,
  LIST_SEPARATOR,
  lastSegment,
  type PostState,
  parseDate,
  placeAt,
  type ReadOptions,
  readPostState,
  requireDate,
  spelledOut,
  splitList,
  textOf,
} from '../text/index.js';
import { SourceData } from '../text/source-data.js';
import { heedHints } from '../values/hiding-hints.js';
import { readEntry, renamed } from '../values/read-entry.js';
import { declaredFields, fillsField, readValues } from '../values/read-values.js';
import { undeclaredKeys } from '../values/undeclared.js';
import { type CsvField, customColumns } from './columns.js';
import type { Header } from './header.js';
import { type Row, readHeader, readRows } from './rows.js';
import { renderRichContent, webAddress } from './wix.js';

const OPAQUE_ID = /^(?:[0-9a-f]{24}|[0-9a-f]{8}(?:-[0-9a-f]{4}){3}-[0-9a-f]{12})$/i;
const NOT_A_POST = /^(?:attachment|revision|navmenuitem)$/;

/** A row's trimmed cell for a field, or undefined when it is blank or the file has no such column. */
type Cell = (field: CsvField) => string | undefined;

/** Reads one post or entry from each row of a table, streamed. */
export async function* readCsv(file: string, options: ReadOptions = {}): AsyncIterable<ImportRecord | ImportError> {
  const header = await readHeader(file, options);
  // Spreadsheets separate with semicolons where the comma is taken.
  const likelyDecimalMark = header.delimiter === ';' ? ',' : '.';
  yield* readTable(file, header, readRows(file, header, options), { ...options, likelyDecimalMark });
}

export async function* readTable(
  file: string,
  header: Header,
  rows: AsyncIterable<Row>,
  options: ReadOptions,
): AsyncIterable<ImportRecord | ImportError> {
  const { names, columns } = header;
  const used = new Set([...columns, ...header.stateColumns].map(([, index]) => index));
  const { entryType } = options;
  const fills = (name: string): boolean =>
    renamed([[name, '']], customColumns(options)).some(([key]) => fillsField(declaredFields(options, 'Post'), key));
  const unused = names.filter((name, index) => name !== '' && !used.has(index) && !fills(name));
  if (unused.length > 0 && !entryType) {
    const reason = 'Columns were not read; --column FIELD=HEADER maps one';
    yield { type: 'warning', origin: { file, line: header.line }, reason, detail: unused.join(', ') };
  }

  if (header.textAbove !== '') {
    yield { type: 'skipped', origin: { file, line: 1 }, reason: 'Lines above the header', detail: header.textAbove };
  }

  for await (const row of rows) {
    const { line, cells } = row;
    const origin = { file, line };
    if (header.delimiter !== '' && cells.slice(names.length).some((cell) => cell.trim() !== '')) {
      const counts = `The row has ${cells.length} cells and the header ${names.length}.`;
      yield new ImportError(origin, `${counts} Put quotes around a cell that holds the delimiter.`);
      continue;
    }
    const isRepeatedHeader = names.every((name, index) => name === cells[index]);
    if (isRepeatedHeader) continue;
    const unnamed = cells.find((cell, index) => !names[index] && /\p{L}/u.test(cell));
    if (unnamed) yield { type: 'warning', origin, reason: 'A cell under no header was not read', detail: unnamed };
    const pairs = names.flatMap((name, index): [string, string][] => (name ? [[name, cells[index] ?? '']] : []));
    yield* orFault(function* () {
      if (entryType)
        return yield* readEntry(entryType, { origin, pairs, isTable: true, isHidden: row.isHidden }, options);
      yield* readRow(row, pairs, header, origin, options);
      yield* undeclaredKeys(
        'Post',
        pairs.filter(([name]) => unused.includes(name)),
        { origin, options, isText: true },
      );
    });
  }
}

function* readRow(
  { cells, isHidden }: Row,
  pairs: [string, string][],
  header: Header,
  origin: Origin,
  options: ReadOptions,
): Iterable<ImportRecord> {
  const fields = declaredFields(options, 'Post');
  const closed = pickFields(fields, ({ read, membersOnly }) => read || membersOnly);
  const cell: Cell = (field) => {
    const index = header.columns.get(field) ?? -1;
    return fillsField(closed, header.names[index] ?? '') ? undefined : textOf(cells[index]);
  };
  const notice = (type: Notice['type'], reason: string, detail?: string): Notice => ({ type, origin, reason, detail });
  const title = cell('title');
  const kind = fieldName(cell('kind') ?? 'post');
  if (NOT_A_POST.test(kind)) return yield notice('skipped', 'Not a post or page', kind);
  if (kind !== 'post' && kind !== 'page') yield notice('warning', 'Unknown kind, so read as a post', cell('kind'));

  const unknownNodes = new Set<string>();
  const body = readBody(cell, unknownNodes);
  if (body === undefined) return yield notice('skipped', 'The post has no usable body', title);
  for (const node of unknownNodes) yield notice('warning', 'A part of the rich content was left out', node);

  const { notices, ...state } = readState(cell, cells, header, origin, options);
  yield* notices;
  if (isHidden) {
    state.status = 'DRAFT';
    yield notice('warning', 'The row is hidden or filtered out, so kept as a draft', title);
  }
  const updated = cell('updatedAt');
  const updatedAt = parseDate(spelledOut(updated ?? '', options), origin, options);
  if (updated && !updatedAt) yield notice('warning', 'Malformed last-modified date, left out', updated);

  const authors = splitList(cell('authors'), LIST_SEPARATOR);
  const tags = [...termsIn(cell, 'tags'), ...termsIn(cell, 'mainCategory'), ...termsIn(cell, 'categories')];
  if ([...authors, ...tags.map(({ name }) => name)].some((name) => OPAQUE_ID.test(name))) {
    yield notice('warning', 'Tags or authors given only by id were left out', title);
  }

  const data = new SourceData(Object.fromEntries(renamed(pairs, customColumns(options))));
  const values = yield* readValues('Post', { data, origin, options, isTable: true });
  state.status = yield* heedHints('Post', state, { data, origin, options });
  const slug = cell('slug') ?? lastSegment(cell('url'));
  yield {
    type: 'post',
    origin,
    key: `csv:${cell('id') ?? slug ?? title ?? ''}`,
    kind: kind === 'page' ? 'PAGE' : 'POST',
    ...state,
    slug,
    ...placeAt(cell('url')),
    title: title ?? '',
    body,
    ...readDetails(new SourceData(mapFields(postDetails, (_field, name) => cell(name as Detail)))),
    translationKey: cell('translationKey') || undefined,
    coverImageUrl: webAddress(cell('coverImageUrl')),
    updatedAt,
    authors: authors.filter((name) => !OPAQUE_ID.test(name)).map((name) => ({ type: 'author', name })),
    tags: tags.filter(({ name }) => !OPAQUE_ID.test(name)),
    comments: [],
    values,
  };
}

function readState(
  cell: Cell,
  cells: string[],
  { columns, names, stateColumns }: Header,
  origin: Origin,
  options: ReadOptions,
): PostState {
  // A column called "Published" holds a flag in some files and a date in others.
  const isPublishedADate = /\d\d/.test(cell('published') ?? '');
  const date = [cell('publishedAt'), isPublishedADate ? cell('published') : undefined].find(isGiven);
  const written = date ?? [cell('createdAt')].find(isGiven);
  const datesPublication = /pub/i.test(names[columns.get('publishedAt') ?? -1] ?? '');
  const entries = stateColumns.map(([key, index]) => [key, cells[index] ?? ''] as const);
  const fields = new SourceData(Object.fromEntries(entries));
  // Two columns of one name leave no doubt where they agree.
  const disputed = entries.filter(([key, value]) => fields.get(key) !== value).map(([key]) => key);
  return readPostState(
    {
      fields,
      repeatedKey: disputed[0],
      isHidden: isLeftUnpublished(fields, datesPublication && date === undefined),
      publishedAt: written === undefined ? undefined : requireDate(spelledOut(written, options), origin, options),
    },
    origin,
  );
}

function readBody(cell: Cell, unknownNodes: Set<string>): PostRecord['body'] | undefined {
  const markdown = cell('markdown');
  if (markdown !== undefined) return { markdown };
  const html = cell('html') ?? renderRichContent(cell('richContent'), unknownNodes);
  if (html !== undefined) return { html };
  const body = cell('body');
  if (body !== undefined) return guessBody(body);
  const text = cell('plainText');
  return text === undefined ? undefined : { html: renderComment(text) };
}

function termsIn(cell: Cell, field: CsvField): TagRecord[] {
  const names = splitList(cell(field), field === 'mainCategory' ? LIST_SEPARATOR : undefined);
  return names.map((name) => ({ type: 'tag', kind: field === 'tags' ? 'TAG' : 'CATEGORY', name }));
}
