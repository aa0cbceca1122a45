import type { TagKind } from '../../../../generated/prisma/enums.js';
import { htmlToText } from '../../../content/html/index.js';
import { ImportError, orFault } from '../import-error.js';
import { readDetails } from '../post-details.js';
import type { AuthorRecord, ImportRecord, Origin, PostRecord, TagRecord } from '../records.js';
import {
  guessBody,
  isLeftUnpublished,
  lastSegment,
  type PostState,
  placeAt,
  type ReadOptions,
  readPostState,
  requireDate,
  SourceData,
  textOf,
  unreadFields,
} from '../text/index.js';
import { heedHints } from '../values/hiding-hints.js';
import { readEntry } from '../values/read-entry.js';
import { readValues } from '../values/read-values.js';
import { undeclaredKeys } from '../values/undeclared.js';
import { type Line, readLines, readList } from './lines.js';

const TITLE = ['title', 'headline', 'name', 'posttitle'];
const MARKDOWN = ['markdown', 'bodymarkdown', 'contentmarkdown'];
const HTML = ['html', 'bodyhtml', 'contenthtml', 'content.rendered'];
const EITHER = ['body', 'content', 'text', 'postcontent'];
const PUBLICATION_DATE = ['publishedat', 'datepublished', 'publishdate', 'publisheddate', 'pubdate'];
const PUBLISHED = [...PUBLICATION_DATE, 'dategmt', 'date'];
const UPDATED = ['updatedat', 'datemodified', 'modifiedgmt', 'modified', 'updated', 'lastmod'];
const ALIASES = {
  excerpt: 'customexcerpt summary description subtitle',
  coverImageUrl: 'coverimage featureimage featuredimage image cover',
  coverImageAlt: 'featureimagealt',
  seoTitle: 'metatitle',
  seoDescription: 'metadescription',
  canonicalUrl: 'canonical',
  isPinned: 'pinned featured sticky',
};

/** Reads one post from each line, under the field names that blogs and their APIs commonly use. */
export function readJsonl(file: string, options: ReadOptions): AsyncIterable<ImportRecord | ImportError> {
  return readPosts(readLines(file, options), file, options);
}

/** Reads the same posts from one JSON list. */
export function readJsonList(file: string, options: ReadOptions): AsyncIterable<ImportRecord | ImportError> {
  return readPosts(readList(file, options), file, options);
}

async function* readPosts(
  lines: AsyncIterable<Line | ImportError>,
  file: string,
  options: ReadOptions,
): AsyncIterable<ImportRecord | ImportError> {
  let posts = 0;
  for await (const line of lines) {
    if (line instanceof ImportError) {
      posts++;
      yield line;
      continue;
    }
    if (line.value.type === 'catchword' || (line.value.type === 'comment' && 'postKey' in line.value)) {
      if (options.entryType)
        throw new ImportError(line.origin, 'A Catchword export names its own types. Leave out --type.');
      throw new ImportError(
        line.origin,
        'This line is part of a Catchword export, whose "catchword" line must come first.',
      );
    }
    for (const record of orFault(() => readLine(line, options))) {
      if (record instanceof ImportError || record.type === 'post') posts++;
      yield record;
    }
  }
  if (posts === 0 && !options.entryType)
    throw new ImportError({ file, line: 1 }, 'No line is a post. Expected fields such as "title" and "body".');
}

function* readLine({ origin, value, repeatedKey }: Line, options: ReadOptions): Iterable<ImportRecord> {
  if (options.entryType) {
    return yield* readEntry(options.entryType, { origin, pairs: Object.entries(value), repeatedKey }, options);
  }
  const fields = new SourceData(value);
  const kind = fields.text('kind', 'type', 'posttype') ?? '';
  const title = fields.text(...TITLE) ?? htmlToText(fields.text('title.rendered') ?? '');
  const body = bodyOf(fields);
  if (/^(?:author|user|tag|category|comment|attachment)$/i.test(kind) || (!title && !body)) {
    yield { type: 'skipped', origin, reason: 'The line is not a post', detail: kind };
    return;
  }
  if (!body) return yield { type: 'skipped', origin, reason: 'The post has no usable body', detail: title };
  if (fields.list('comments').some((comment) => typeof comment === 'object')) {
    yield { type: 'warning', origin, reason: 'Comments are read only from a Catchword export', detail: title };
  }

  // WordPress's REST API gives authors and tags as numbers, which mean nothing here.
  const hasIdsForNames = fields.get('title.rendered') !== undefined;
  if (hasIdsForNames)
    yield { type: 'warning', origin, reason: 'Tags or authors given only by id were left out', detail: title };
  const labels = hasIdsForNames ? new SourceData() : fields;

  const values = yield* readValues('Post', { data: fields, origin, options });
  const { notices, ...state } = readState(fields, repeatedKey, origin, options);
  yield* notices;
  state.status = yield* heedHints('Post', state, { data: fields, origin, options });
  yield {
    type: 'post',
    origin,
    // The keys that release 0.1.0 stored spell a number by its value.
    key: fields.plain('key', 'id', 'uuid', 'guid', 'slug', 'url') ?? title,
    kind: /^page$/i.test(kind) ? 'PAGE' : 'POST',
    ...state,
    slug: fields.text('slug', 'postname') ?? lastSegment(fields.text('url', 'permalink', 'link')),
    ...placeAt(fields.text('url', 'permalink', 'link')),
    title,
    body,
    markdownSource: fields.text(...MARKDOWN),
    ...readDetails(fields, ALIASES),
    updatedAt: dateIn(fields, UPDATED, origin, options),
    authors: namesIn(labels, ['authors', 'author', 'authorname']).map(
      (author): AuthorRecord => ({ type: 'author', ...author }),
    ),
    tags: [
      ...tagsIn(labels, 'TAG', ['tags', 'taglist', 'tag']),
      ...tagsIn(labels, 'CATEGORY', ['categories', 'category']),
    ],
    comments: [],
    values,
  };
  const unread = Object.entries(value).filter(([key]) => !fields.wasRead(key));
  yield* unreadFields(unread, 'a field', origin);
  yield* undeclaredKeys('Post', unread, { origin, options });
}

function readState(
  fields: SourceData,
  repeatedKey: string | undefined,
  origin: Origin,
  options: ReadOptions,
): PostState {
  // "published" is a date in some sources and a flag in others.
  const dateKeys = /\d.*\d/.test(fields.plain('published') ?? '') ? [...PUBLISHED, 'published'] : PUBLISHED;
  const lacksDate = !fields.text(...dateKeys) && PUBLICATION_DATE.some((name) => fields.isBlank(name));
  return readPostState(
    {
      fields,
      repeatedKey,
      // Here `state` and `audience` count even in a word that is not known, if nothing else takes their place.
      status: fields.keyword('status', 'poststatus', 'state'),
      visibility: fields.keyword('visibility', 'audience'),
      isHidden: isLeftUnpublished(fields, lacksDate),
      isGated: fields.flag('content.protected'),
      publishedAt: dateIn(fields, [...dateKeys, 'createdat', 'created'], origin, options),
    },
    origin,
  );
}

function dateIn(fields: SourceData, names: string[], origin: Origin, options: ReadOptions): Date | undefined {
  const name = names.find((candidate) => fields.text(candidate));
  const text = name && fields.plain(name);
  return text
    ? requireDate(text, origin, name.endsWith('gmt') ? { ...options, timeZone: undefined } : options)
    : undefined;
}

function bodyOf(fields: SourceData): PostRecord['body'] | undefined {
  const html = fields.text(...HTML);
  if (html) return { html };
  const markdown = fields.text(...MARKDOWN);
  if (markdown) return { markdown };
  const text = fields.text(...EITHER);
  return text === undefined ? undefined : guessBody(text);
}

function tagsIn(fields: SourceData, kind: TagKind, keys: string[]): TagRecord[] {
  return namesIn(fields, keys).map((tag) => ({ type: 'tag', kind, ...tag }));
}

/** Takes a list of names or of objects with a name. Under a plural key, text with commas is a list too. */
function namesIn(fields: SourceData, keys: string[]): { name: string; slug?: string }[] {
  return keys.flatMap((key) => {
    const value = fields.get(key);
    const items = typeof value === 'string' && /(?:s|list)$/.test(key) ? value.split(/[,;]/) : fields.list(key);
    return items.flatMap((item) => {
      const details = new SourceData(item);
      const name = textOf(item) ?? details.text('name', 'title', 'slug');
      return name === undefined ? [] : { name, slug: details.text('slug') };
    });
  });
}
