import type { MarkdownIt, Token } from 'markdown-it';
import { ContentLimitError } from './limits.js';

/** A step is one try at a line or an inline mark. Prose at the length limit takes about a fifth of these. */
const MAX_MARKDOWN_STEPS = 500_000;
const MAX_FOOTNOTES = 1000;

const TOKEN_STEPS = 3;
/** The parser copies a link definition anew for each line that continues it. */
const DEFINITION_LINE_STEPS = 100;
const ADDRESS_CHARACTERS_A_STEP = 10;

/**
 * Bounds the parser's work. Length alone does not: short table rows are padded to the header, quotes rescan their
 * lines at each level, and each use of a link definition repeats its address.
 */
export function budget(parser: MarkdownIt): void {
  parser.block.ruler.before(
    'table',
    'budget',
    (state) => spend(state.env, state.parentType === 'reference' ? DEFINITION_LINE_STEPS : 1),
    {
      alt: ['paragraph', 'reference', 'blockquote', 'list'],
    },
  );
  parser.inline.ruler.before('text', 'budget', (state) => spend(state.env, 1));

  parser.block.State = class extends parser.block.State {
    override push(type: string, tag: string, nesting: Token['nesting']): Token {
      spend(this.env, TOKEN_STEPS);
      return super.push(type, tag, nesting);
    }
  };

  parser.core.ruler.after('inline', 'budget', ({ tokens, env }) => {
    const inline = tokens.flatMap(({ children }) => children ?? []);
    if (inline.filter(({ type }) => type === 'footnote_ref').length > MAX_FOOTNOTES) {
      throw new ContentLimitError(`The text has more footnote marks than the limit of ${MAX_FOOTNOTES}.`);
    }
    for (const { attrs } of inline) {
      for (const [, value] of attrs ?? []) spend(env, String(value).length / ADDRESS_CHARACTERS_A_STEP);
    }
  });
}

/** Returns false, which tells the parser that the rule matched nothing. */
export function spend(env: Record<string, unknown>, steps: number): false {
  const spent = Number(env.steps ?? 0) + steps;
  if (spent > MAX_MARKDOWN_STEPS) {
    throw new ContentLimitError(`The Markdown is too complex: it takes over ${MAX_MARKDOWN_STEPS} steps to parse.`);
  }
  env.steps = spent;
  return false;
}
