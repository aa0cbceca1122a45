import { Parser } from 'htmlparser2';
import { ContentLimitError, MAX_BODY_DEPTH } from '../../../content/html/index.js';

function names(list: string): ReadonlySet<string> {
  return new Set(list.split(' '));
}

/** Elements in which line breaks are not the writer's way to lay out prose. */
const VERBATIM = names('pre script style textarea svg math select object audio video iframe picture');
/** Blocks that may hold paragraphs. */
const CONTAINERS = names('blockquote div li dd td th section article aside header footer main nav details form center');
const OTHER_BLOCKS = names(
  'p h1 h2 h3 h4 h5 h6 hr pre ul ol dl dt table caption colgroup col thead tbody tfoot tr figure figcaption address ' +
    'summary fieldset legend script style',
);
const VOID = names('area base br col embed hr img input link meta param source track wbr');
const SHOWS_SOMETHING = names('img audio video iframe object embed');

/** Marks a line break of the prose, as opposed to one inside a tag or verbatim text. Decoding removes it from files. */
const BREAK = '\u0001';

/** The classic editor stores a blank line for a paragraph and a line break for `<br>`, and adds the tags on display. */
export function restoreParagraphs(source: string): string {
  const blocks: string[] = [];
  let depth = 0;
  let verbatim = 0;
  let html = '';
  let run = '';
  let visible = false;

  function endRun(): void {
    html += visible ? layOut(run, blocks.at(-1)) : run.replaceAll(BREAK, '\n');
    run = '';
    visible = false;
  }

  const parser = new Parser(
    {
      onopentag(name, attributes) {
        if (++depth > MAX_BODY_DEPTH) {
          throw new ContentLimitError(`The text nests elements deeper than the limit of ${MAX_BODY_DEPTH}.`);
        }
        const pairs = Object.entries(attributes).map(([key, value]) => ` ${key}="${value.replaceAll('"', '&quot;')}"`);
        const startsBlock = verbatim === 0 && isBlock(name);
        if (startsBlock) endRun();
        run += `<${name}${pairs.join('')}>`;
        if (startsBlock) {
          endRun();
          blocks.push(name);
        }
        if (SHOWS_SOMETHING.has(name) && verbatim === 0) visible = true;
        if (VERBATIM.has(name)) verbatim++;
      },
      ontext(text) {
        if (verbatim > 0) run += text;
        else {
          run += text.replaceAll('<', '&lt;').replaceAll('\n', BREAK);
          visible ||= /\S/.test(text);
        }
      },
      onclosetag(name) {
        depth--;
        if (VERBATIM.has(name)) verbatim--;
        const tag = VOID.has(name) ? '' : `</${name}>`;
        if (verbatim === 0 && isBlock(name)) {
          endRun();
          blocks.pop();
          html += tag;
        } else run += tag;
      },
    },
    { decodeEntities: false },
  );
  parser.end(source);
  endRun();
  return html.trim();
}

function isBlock(name: string): boolean {
  return CONTAINERS.has(name) || OTHER_BLOCKS.has(name);
}

/** Lays out the inline content between two block tags. */
function layOut(run: string, parent: string | undefined): string {
  const paragraphs: string[] = [];
  let lines: string[] = [];
  for (const line of [...run.split(BREAK), '']) {
    if (line.trim() !== '') lines.push(line.trim());
    else if (lines.length > 0) {
      paragraphs.push(
        lines.map((text, at) => (at === 0 || lines[at - 1]?.endsWith('<br>') ? text : `<br>\n${text}`)).join(''),
      );
      lines = [];
    }
  }
  const wrap = parent === undefined || parent === 'blockquote' || (CONTAINERS.has(parent) && paragraphs.length > 1);
  if (wrap) return paragraphs.map((paragraph) => `<p>${paragraph}</p>\n`).join('');
  return paragraphs.join(parent === 'p' ? '</p>\n<p>' : '<br>\n');
}
