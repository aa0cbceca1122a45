import { join } from 'node:path';
import { compile, selectAll } from 'css-select';
import type { AnyNode } from 'domhandler';
import { CatchwordError } from '../../../../core/errors.js';
import { MAX_BODY_LENGTH } from '../../../content/html/index.js';
import { at } from '../import-error.js';
import type { Notice, PostRecord } from '../records.js';
import { type Element, innerHtml, innerText, parseHtml, remove, select } from '../text/dom.js';
import { readText } from '../text/index.js';
import { decoded, lazySourceOf } from './addresses.js';
import type { OldSite } from './old-site.js';

/** From the narrowest to the widest. */
const LIKELY_SELECTORS = `[itemprop=articleBody] .e-content .post-content .entry-content .article-content .post-body
  .gh-content .page__content .markdown-body .markdown .prose article main`.split(/\s+/);

export function checkSelector(selector: string): void {
  try {
    compile(selector);
  } catch (error) {
    throw new CatchwordError('BAD_USER_INPUT', `--selector: This is no CSS selector (${(error as Error).message}).`);
  }
}

/** A post's body as its generator built it, and a notice that says where it was found or why it was not. */
export async function readRendered(
  site: OldSite,
  { origin, path, title }: PostRecord,
  given: string | undefined,
): Promise<{ html?: string; notice?: Notice }> {
  const warning = (reason: string, detail = path): Notice => ({ type: 'warning', origin, reason, detail });
  const paths = path === undefined ? [] : [site.withoutBase(decoded(path)), decoded(path)];
  const names = paths.flatMap((one) => [`${one}/index.html`, `${one.replace(/\/$|\.html$/, '')}.html`]);
  const file = await site.firstFile(names.map((name) => join(site.rendered ?? '', name)));
  if (!file) return { notice: warning("Has no built page, so the source's body is used") };

  const text = await readText(file, {}, MAX_BODY_LENGTH);
  const page = at({ file }, () => parseHtml(text));
  for (const selector of given === undefined ? LIKELY_SELECTORS : [given]) {
    const [body, other] = selectAll<AnyNode, Element>(selector, page);
    if (!body || other) continue;
    remove(select(body, 'h1').filter((heading) => innerText(heading) === title));
    remove(select(body, 'nav', 'script', 'style'));
    // An image that a script loads often has a copy for browsers without scripts.
    const lazy = new Set(select(body, 'img').map(({ attribs }) => lazySourceOf(attribs)));
    const isCopy = ({ attribs }: Element): boolean => attribs.src !== undefined && lazy.has(attribs.src);
    remove(select(body, 'noscript').filter((fallback) => select(fallback, 'img').some(isCopy)));
    const notice = warning(`The body was taken from "${selector}" in the built page. --selector names another place`);
    return { html: innerHtml(body), ...(given === undefined && { notice }) };
  }
  return { notice: warning("No selector matches exactly one element of the built page, so the source's body is used") };
}
