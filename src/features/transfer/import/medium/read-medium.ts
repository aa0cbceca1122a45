import { basename } from 'node:path';
import { MAX_BODY_LENGTH } from '../../../content/html/index.js';
import { asFault, at, ImportError } from '../import-error.js';
import { filesIn } from '../list-folder.js';
import type { ImportRecord, Notice, Origin } from '../records.js';
import { innerHtml, innerText, parseHtml, remove, select } from '../text/dom.js';
import { lastSegment, placeAt, type ReadOptions, readPostState, readText, requireDate } from '../text/index.js';

/** Reads the `posts` folder of Medium's export, or one of its files. Nothing else in the export is opened. */
export async function* readMedium(path: string, options: ReadOptions): AsyncIterable<ImportRecord | ImportError> {
  const reason = "Medium's export does not say which stories were unlisted or for members, so check those";
  yield { type: 'warning', origin: { file: path }, reason };
  for (const file of await filesIn(path, /\.html$/i)) {
    try {
      yield* readStory(await readText(file, options, MAX_BODY_LENGTH), { file }, options);
    } catch (error) {
      yield asFault(error);
    }
  }
}

function* readStory(html: string, origin: Origin, options: ReadOptions): Iterable<ImportRecord> {
  const page = at(origin, () => parseHtml(html));
  const [body] = select(page, '.e-content');
  const footer = select(page, 'footer').at(-1);
  if (!body || !footer) throw new ImportError(origin, 'This is no story from Medium, or it is cut short.');
  const title = innerText(select(page, '.p-name')[0]) ?? '';
  const warning = (reason: string): Notice => ({ type: 'warning', origin, reason, detail: title });

  const canonical = select(footer, '.p-canonical')[0]?.attribs.href;
  const address = lastSegment(canonical);
  const date = select(footer, '.dt-published')[0]?.attribs.datetime;
  if (address && !date) yield warning('Has no date, so kept as a draft');
  // The export does not tell a story from a response to somebody else's.
  const isResponse = select(body, '.graf').length === 1 && select(body, '.graf--p').length === 1;
  if (isResponse && date) yield warning('One paragraph without a title may be a response, so kept as a draft');
  const { notices, ...state } = readPostState(
    {
      isHidden: !date || isResponse || basename(origin.file).startsWith('draft_'),
      publishedAt: date ? requireDate(date, origin, options) : undefined,
    },
    origin,
  );
  yield* notices;

  const excerpt = innerText(select(page, '.p-summary')[0]);
  // Each section opens with a rule, and the first with the title and the subtitle again.
  const repeats = select(body, '.graf--title', '.graf--subtitle').filter((heading) =>
    [title, excerpt].includes(innerText(heading)),
  );
  remove([...select(body, '.section-divider').slice(0, 1), ...repeats]);
  const links = select(footer, 'a').map(({ attribs }) => attribs.href ?? '');
  const id = links.map((href) => /medium\.com\/p\/(\w+)/.exec(href)?.[1]).find(Boolean);
  const slug = address?.replace(/(?:^|-)[\da-f]{8,}$/, '') || undefined;
  yield {
    type: 'post',
    origin,
    key: `medium:${id ?? address ?? basename(origin.file)}`,
    kind: 'POST',
    ...state,
    slug,
    formerSlugs: address && address !== slug ? [address] : undefined,
    ...placeAt(canonical),
    title,
    body: { html: innerHtml(body) },
    excerpt,
    coverImageUrl: select(body, 'img').find(({ attribs }) => attribs['data-is-featured'] === 'true')?.attribs.src,
    authors: select(footer, '.p-author').map((link) => ({
      type: 'author',
      name: innerText(link) ?? '',
      url: link.attribs.href,
    })),
    tags: select(footer, '.p-tag').map((link) => ({ type: 'tag', kind: 'TAG', name: innerText(link) ?? '' })),
    comments: [],
  };
}
