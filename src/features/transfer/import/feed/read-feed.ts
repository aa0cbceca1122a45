import { htmlToText, renderComment } from '../../../content/html/index.js';
import { at, type ImportError, orFault } from '../import-error.js';
import type { ImportRecord, Notice, Origin, SiteRecord } from '../records.js';
import {
  element,
  lastSegment,
  link,
  parseDate,
  placeAt,
  type ReadOptions,
  readPostState,
  requireDate,
  SourceData,
} from '../text/index.js';
import { childrenOf, type Element, readElements, textOf } from '../text/xml.js';

const BLOGGER_KIND = 'http://schemas.google.com/g/2005#kind';

/** Reads RSS 1.0 and 2.0, and Atom, in which Blogger exports too. */
export async function* readFeed(file: string, options: ReadOptions): AsyncIterable<ImportRecord | ImportError> {
  const site: SiteRecord = { type: 'site' };
  const authors: string[] = [];
  const parts = readElements(file, options, {
    format: 'feed',
    parents: (root) => (root === 'rss' ? [root, 'channel'] : [root]),
    dropsPrefix: true,
    holdsMarkup: (name, { type }) => type === 'xhtml' || name === 'description' || name === 'content:encoded',
  });
  for await (const part of parts) {
    const origin = { file, line: part.line };
    if (part.name === 'item' || part.name === 'entry') {
      yield* orFault(() => at(origin, () => [...readEntry(part, { authors, url: site.url }, origin, options)]));
    } else if (part.name === 'author') authors.push(nameOf(part));
    else for (const detail of part.name === 'channel' ? part.children : [part]) describe(site, detail);
  }
  yield site;
  yield { type: 'warning', origin: { file }, reason: 'A feed may hold only the latest posts of its site' };
}

function describe(site: SiteRecord, part: Element): void {
  if (part.name === 'title') site.title ??= plainText(part);
  else if (part.name === 'description' || part.name === 'subtitle') site.description ??= plainText(part);
  else if (part.name === 'language') site.language = part.text.trim();
  else site.url ??= addressIn(part);
}

function* readEntry(
  entry: Element,
  { authors: feedAuthors, url: siteUrl }: { authors: string[]; url: string | undefined },
  origin: Origin,
  options: ReadOptions,
): Iterable<ImportRecord> {
  const find = (...names: string[]): Element | undefined =>
    names.flatMap((name) => childrenOf(entry, name)).find(({ text }) => text.trim() !== '');
  const title = plainText(find('title'));
  const notice = (type: Notice['type'], reason: string): Notice => ({ type, origin, reason, detail: title });
  const categories = childrenOf(entry, 'category');
  const bloggerKind = categories.find(({ attributes }) => attributes.scheme === BLOGGER_KIND);
  const kind = (bloggerKind?.attributes.term?.split('#')[1] ?? textOf(entry, 'blogger:type')).toLowerCase() || 'post';
  if (kind !== 'post' && kind !== 'page') return yield notice('skipped', 'Not a post or page');

  const content = find('content:encoded', 'content');
  const summary = find('description', 'summary');
  const media = entry.children.map(mediaIn).join('');
  if (!content && !summary && !media) return yield notice('skipped', 'The post has no usable body');
  if (!content && summary) yield notice('warning', 'The feed has only a description, which may not be the whole post');

  const updated = find('updated', 'atom:updated')?.text;
  const date = find('published', 'pubDate', 'dc:date')?.text ?? updated;
  // Atom's publishing protocol has <app:control><app:draft>, and Blogger <blogger:status>.
  const flags = [entry, ...entry.children.filter(({ name }) => name.endsWith(':control'))]
    .flatMap(({ children }) => children)
    .map(({ name, text }) => [name.replace(/^.*:/, ''), text]);
  const fields = new SourceData(Object.fromEntries(flags.filter(([name]) => name !== 'published')));
  const { notices, ...state } = readPostState(
    {
      fields,
      isHidden: textOf(entry, 'blogger:trashed') !== '',
      publishedAt: date === undefined ? undefined : requireDate(date, origin, options),
    },
    origin,
  );
  yield* notices;

  const address = entry.children.map(addressIn).find(Boolean) ?? find('blogger:filename')?.text.trim();
  const authors = [...childrenOf(entry, 'dc:creator'), ...childrenOf(entry, 'author')].map(nameOf).filter(Boolean);
  const excerpt = content && plainText(summary);
  const html = htmlOf(content ?? summary);
  yield {
    type: 'post',
    origin,
    key: `feed:${find('id', 'guid')?.text.trim() ?? address ?? title}`,
    kind: kind === 'page' ? 'PAGE' : 'POST',
    ...state,
    // In /index.php?p=7 the path says nothing of the post.
    slug: /\?(?!utm_|source=)/.test(address ?? '') ? undefined : lastSegment(address),
    ...placeAt(address, siteUrl),
    title,
    body: { html: media + html },
    // Most feeds cut the description from the body, which the automatic excerpt does better.
    excerpt: excerpt && !htmlToText(html).startsWith(excerpt.slice(0, 40)) ? excerpt : undefined,
    updatedAt: parseDate(updated ?? '', origin, options),
    authors: (authors.length > 0 ? authors : feedAuthors.filter(Boolean)).map((name) => ({ type: 'author', name })),
    tags: categories
      .filter((category) => category !== bloggerKind)
      .map(({ attributes, text }) => ({
        type: 'tag',
        kind: 'TAG',
        name: attributes.label ?? attributes.term ?? htmlToText(text),
      })),
    comments: [],
  };
}

/** Atom says whether a text is HTML. RSS leaves that open, and its bodies mostly are. */
function htmlOf(part: Element | undefined): string {
  if (part === undefined) return '';
  const isText = /^(?:content|summary)$/.test(part.name) && !/html/.test(part.attributes.type ?? '');
  return isText ? renderComment(part.text.trim()) : part.text.trim();
}

function plainText(part: Element | undefined): string {
  const isHtml = part?.name === 'description' || /html/.test(part?.attributes.type ?? '');
  return htmlToText(isHtml ? (part?.text ?? '') : (part?.text ?? '').replaceAll('<', '&lt;'));
}

function addressIn({ name, attributes: { href, rel = 'alternate' }, text }: Element): string | undefined {
  return (name === 'link' && rel === 'alternate' && (href ?? text.trim())) || undefined;
}

/** RSS writes an author as `ann@example.com (Ann)`. An address is never kept. */
function nameOf(author: Element): string {
  return (textOf(author, 'name') || author.text.trim()).replace(/^\S+@\S+\.\w+(?: *\((.*)\))?$/, '$1');
}

/** An enclosure, such as a podcast's episode. */
function mediaIn({ name, attributes: { url, href, rel, type = '' } }: Element): string {
  const src = url ?? href;
  if (!src || (name !== 'enclosure' && rel !== 'enclosure')) return '';
  const player = /^(?:audio|video)/.exec(type)?.[0];
  if (player) return element(player, '', { controls: '', src });
  return element('p', type.startsWith('image') ? element('img', null, { src, alt: '' }) : link(src, undefined));
}
