import MarkdownIt, { type Token } from 'markdown-it';
import footnotes from 'markdown-it-footnote';
import { callouts } from './callouts.js';
import { emoji, taskLists } from './github-marks.js';
import { headingIds } from './heading-ids.js';
import { htmlToText } from './html-to-text.js';
import { checkLength, MAX_BODY_DEPTH } from './limits.js';
import type { Loss } from './losses.js';
import { budget } from './markdown-budget.js';
import { tex } from './tex.js';

const MAX_UNDEFINED_LINKS = 100;

// The parser drops whatever lies past `maxNesting` in silence. One level more than our limit makes that a refusal.
const parser = new MarkdownIt({ html: true, linkify: true, maxNesting: MAX_BODY_DEPTH + 1 })
  .use(footnotes)
  .disable('footnote_inline')
  .use(tex)
  .use(callouts)
  .use(taskLists)
  .use(emoji)
  .use(headingIds)
  .use(budget);
// The inline rule links what starts with a scheme and "//". This second pass guesses at the rest, outside the budget.
parser.core.ruler.disable('linkify');

/** CommonMark with GitHub's additions, callouts and TeX. Raw HTML passes through: it is not yet safe. */
export function markdownToHtml(markdown: string, onLoss?: (loss: Loss) => void): string {
  checkLength(markdown);
  const env: { footnotes?: { refs?: Record<string, number> } } = {};
  const tokens = parser.parse(markdown, env);
  if (onLoss) {
    for (const [label, index] of Object.entries(env.footnotes?.refs ?? {})) {
      if (index < 0) onLoss({ reason: 'A footnote that nothing refers to was left out', detail: label.slice(1) });
    }
    for (const detail of undefinedLinks(tokens))
      onLoss({ reason: 'A link has no definition, and stays as text', detail });
    for (const detail of overfullRows(tokens, markdown)) {
      onLoss({ reason: 'Cells past the last column of a table were left out', detail });
    }
  }
  return parser.renderer.render(tokens, parser.options, env);
}

/** Such as `[text][label]`, where a template would have brought the definition. */
function undefinedLinks(tokens: Token[]): Set<string> {
  const texts = tokens.flatMap(({ children }) => children ?? []).filter(({ type }) => type === 'text');
  const links = texts.flatMap(({ content }) => content.match(/(?<![\w\]])\[[^[\]]{2,200}\]\[[^[\]]{0,100}\]/g) ?? []);
  return new Set(links.slice(0, MAX_UNDEFINED_LINKS));
}

function* overfullRows(tokens: Token[], markdown: string): Iterable<string> {
  let lines: string[] | undefined;
  let columns = 0;
  for (const { type, map } of tokens) {
    if (type === 'table_open') columns = 0;
    else if (type === 'th_open') columns++;
    else if (type === 'tr_open' && map && columns > 0) {
      lines ??= markdown.split(/\r\n?|\n/);
      const row = lines[map[0]] ?? '';
      const cells = row.replace(/^[\s>]*\|?/, '').split(/(?<!\\)\|/);
      if (cells.slice(columns).some((cell) => cell.trim() !== '')) yield row.trim();
    }
  }
}

/** Splits off the heading that titles a document: its first, if that opens the document or is of level one. */
export function takeTitle(markdown: string): { title: string; rest: string } | undefined {
  checkLength(markdown);
  const tokens = parser.parse(markdown, {});
  const index = tokens.findIndex(({ type, level }) => type === 'heading_open' && level === 0);
  const heading = tokens[index];
  if (!heading?.map || (index > 0 && heading.tag !== 'h1')) return undefined;
  const title = htmlToText(parser.renderer.render(tokens.slice(index, index + 3), parser.options, {}));
  const [from, to] = heading.map;
  const lines = markdown.split('\n');
  lines.splice(from, to - from);
  return title === '' ? undefined : { title, rest: lines.join('\n') };
}
