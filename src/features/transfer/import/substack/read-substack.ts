import { lstatSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { htmlToText, MAX_BODY_LENGTH } from '../../../content/html/index.js';
import { readHeader, readRows } from '../csv/rows.js';
import { asFault, at, ImportError } from '../import-error.js';
import { filesIn } from '../list-folder.js';
import type { ImportRecord, Notice, Origin } from '../records.js';
import { innerHtml, parseHtml, remove, select } from '../text/dom.js';
import { element, type ReadOptions, readPostState, readText, requireDate, SourceData } from '../text/index.js';

/** Forms and controls that work only on Substack. */
const WIDGETS = ['.subscription-widget-wrap', '.subscription-widget-wrap-editor', '.image-link-expand'];

/** Reads Substack's `posts.csv`, with the bodies in `posts/`. The lists of subscribers are never opened. */
export async function* readSubstack(file: string, options: ReadOptions): AsyncIterable<ImportRecord | ImportError> {
  const folder = join(dirname(file), 'posts');
  if (!lstatSync(folder, { throwIfNoEntry: false })?.isDirectory()) {
    throw new ImportError(
      { file },
      'Substack keeps the bodies in a folder "posts" beside this file, which is missing.',
    );
  }
  const bodies = new Map((await filesIn(folder, /\.html$/)).map((path) => [basename(path, '.html'), path]));
  const header = await readHeader(file, { ...options, columns: { body: 'post_id' } });
  for await (const { line, cells } of readRows(file, header, options)) {
    const origin = { file, line };
    const row = new SourceData(Object.fromEntries(header.names.map((name, index) => [name, cells[index]])));
    const body = bodies.get(row.text('postid') ?? '');
    try {
      if (body) yield* readPost(row, await readText(body, options, MAX_BODY_LENGTH), origin, options);
      else yield { type: 'skipped', origin, reason: 'The post has no usable body', detail: row.text('postid') };
    } catch (error) {
      yield asFault(error);
    }
  }
}

function* readPost(row: SourceData, html: string, origin: Origin, options: ReadOptions): Iterable<ImportRecord> {
  // Some exports write entities in these, but never tags.
  const [title = '', excerpt] = ['title', 'subtitle'].map((name) =>
    htmlToText(row.verbatim(name).replaceAll('<', '&lt;')),
  );
  const warning = (reason: string): Notice => ({ type: 'warning', origin, reason, detail: title });
  const body = at(origin, () => parseHtml(html));
  const buttons = select(body, '.button-wrapper').filter((button) =>
    select(button, 'a').some(({ attribs }) =>
      /\/(?:subscribe|comments)(?:\?|$)|action=share|^%%/.test(attribs.href ?? ''),
    ),
  );
  if (buttons.length > 0) yield warning("Substack's buttons to subscribe, share or comment were left out");
  remove([...buttons, ...select(body, ...WIDGETS)]);
  const hasPaywall = select(body, '.paywall-jump').length > 0;
  if (hasPaywall) yield warning('A part was behind a paywall, so the whole post is for members');

  const date = row.text('postdate');
  const { notices, ...state } = readPostState(
    {
      fields: row,
      visibility: row.text('audience')?.replace(/^(?:founding|only_free)$/, 'members'),
      isHidden: row.text('ispublished') === undefined,
      isGated: hasPaywall,
      publishedAt: date ? requireDate(date, origin, options) : undefined,
    },
    origin,
  );
  yield* notices;

  const [id, ...slug] = (row.text('postid') ?? '').split('.');
  const podcast = row.text('podcasturl');
  yield {
    type: 'post',
    origin,
    key: `substack:${id}`,
    kind: row.text('type') === 'page' ? 'PAGE' : 'POST',
    ...state,
    slug: slug.join('.'),
    path: slug.length > 0 ? `/p/${slug.join('.')}` : undefined,
    title,
    body: { html: (podcast ? element('audio', '', { controls: '', src: podcast }) : '') + innerHtml(body) },
    excerpt,
    authors: [],
    tags: [],
    comments: [],
  };
}
