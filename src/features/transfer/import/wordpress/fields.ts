import type { EntryType } from '../../../content/entries/entry-type.js';
import type { ImportRecord, Origin, PostRecord } from '../records.js';
import { type ReadOptions, SourceData } from '../text/index.js';
import { BARE_ENTRY } from '../values/read-entry.js';
import { fillsField, readValues } from '../values/read-values.js';
import { undeclaredKeys } from '../values/undeclared.js';
import { childrenOf, type Element, metaEntriesOf } from './elements.js';

type Pairs = [key: string, value: unknown][];

/** What WordPress and its SEO plugins keep for themselves. */
const INTERNAL = /^(?:_|rank_math_|footnotes$)/;

/** Gives a post the values of its custom fields. An item of one of the project's types becomes an entry instead. */
export function* withFields(
  post: PostRecord,
  item: Element,
  type: EntryType | undefined,
  options: ReadOptions,
): Iterable<ImportRecord> {
  const { origin } = post;
  const name = type?.entity.name ?? 'Post';
  // ACF keeps the id of the field `price` under `_price`.
  const meta = grouped(
    metaEntriesOf(item).filter(([key, value]) => !(key.startsWith('_') && /^field_\w+$/.test(value))),
  );
  const open = [...meta.filter(([key]) => !INTERNAL.test(key)), ...(type ? partsOf(post, item, type) : [])];
  const data = new SourceData(Object.fromEntries(meta), Object.fromEntries(open));
  const values = yield* readValues(name, { data, origin, options, isText: true });
  yield type ? yield* toEntry({ ...post, values }, type, origin) : { ...post, values };
  yield* undeclaredKeys(
    name,
    open.filter(([key]) => !data.wasRead(key)),
    { origin, options, isText: true },
  );
}

/** A key that comes more than once is a list. */
function grouped(pairs: [string, string][]): Pairs {
  const lists = new Map<string, Set<string>>();
  for (const [key, value] of pairs) lists.set(key, (lists.get(key) ?? new Set<string>()).add(value));
  return [...lists].map(([key, values]) => [key, values.size > 1 ? [...values] : [...values][0]]);
}

/** What a post has columns for, an entry takes in fields. Each part goes under the first of its names that is declared. */
function partsOf(post: PostRecord, item: Element, { declaration: { fields } }: EntryType): Pairs {
  const markdown = Object.keys(fields).filter((name) => fields[name]?.kind === 'markdown');
  const part = (value: unknown, first: string, ...others: string[]): Pairs =>
    value
      ? [[[first, ...others].find((key) => fillsField(fields, key) && fields[key]?.kind !== 'list') ?? first, value]]
      : [];
  const terms = childrenOf(item, 'category').map(({ attributes, text }): [string, string] => [
    attributes.domain ?? 'category',
    text.trim(),
  ]);
  return [
    ...part(post.title, 'title', 'name'),
    ...part(
      'html' in post.body && post.body.html,
      'content',
      'body',
      ...markdown.slice(0, Number(markdown.length === 1)),
    ),
    ...part(post.excerpt, 'excerpt', 'summary'),
    ...part(post.coverImageUrl, 'coverImageUrl', 'image'),
    ...part(post.authors[0]?.slug ?? post.authors[0]?.name, 'author'),
    ...grouped(terms).map(([key, names]): Pairs[number] => [
      key,
      fields[key]?.kind === 'text' ? names : [names].flat(),
    ]),
  ];
}

function* toEntry(
  post: PostRecord,
  { entity, hasTeaser }: EntryType,
  origin: Origin,
): Generator<ImportRecord, PostRecord> {
  const { key, slug, path, formerPaths, title, visibility, publishedAt, createdAt, updatedAt, values, comments } = post;
  if (comments.length > 0) yield { type: 'skipped', origin, reason: 'Entries take no comments', detail: title };
  const wouldShow = visibility === 'MEMBERS' && hasTeaser;
  if (wouldShow)
    yield {
      type: 'warning',
      origin,
      reason: 'Its type shows a part of it to everyone, so kept as a draft',
      detail: title,
    };
  const status = wouldShow ? 'DRAFT' : post.status;
  return {
    ...BARE_ENTRY,
    entryType: entity.name,
    origin,
    key,
    slug,
    path,
    formerPaths,
    status,
    visibility,
    publishedAt,
    createdAt,
    updatedAt,
    values,
  };
}
