import type { MarkdownIt, StateCore, Token } from 'markdown-it';
import container from 'markdown-it-container';
import { spend } from './markdown-budget.js';

const KINDS = 'note|tip|info|important|warning|caution|danger';
const FENCED = new RegExp(`^ *(${KINDS})(?: *\\[(.*)\\] *| +(.*))?$`, 'i');
const QUOTED = /^\[!([a-z]{1,20})\][+-]?(?: +(.*))?(?:\n|$)/i;
/** The plugin looks ahead for the closing fence, which is cheap for each line. */
const LINES_A_STEP = 100;

/** GitHub's and Obsidian's `> [!TIP]`, and Docusaurus's and VitePress's `:::tip`, as one kind of element. */
export function callouts(parser: MarkdownIt): void {
  container(parser, 'callout', { validate: (info) => FENCED.test(info) });
  parser.block.ruler.before('container_callout', 'callout_budget', ({ src, bMarks, tShift, env }, start, end) => {
    const isFence = src.startsWith(':::', (bMarks[start] ?? 0) + (tShift[start] ?? 0));
    return isFence && spend(env, (end - start) / LINES_A_STEP);
  });
  parser.core.ruler.after('block', 'callouts', markCallouts);
}

function markCallouts(state: StateCore): void {
  const quotes: Token[] = [];
  state.tokens = state.tokens.flatMap((token, index, tokens) => {
    if (token.type === 'blockquote_close') token.tag = quotes.pop()?.tag ?? token.tag;
    if (token.type === 'container_callout_open') {
      const [, kind = '', bracketed, title] = FENCED.exec(token.info) ?? [];
      return openCallout(state, token, kind, bracketed ?? title);
    }
    if (token.type !== 'blockquote_open') return token;
    quotes.push(token);
    const [opening, text, closing] = tokens.slice(index + 1, index + 4);
    const marker = opening?.type === 'paragraph_open' && QUOTED.exec(text?.content ?? '');
    if (!marker || !text || !closing) return token;
    text.content = text.content.slice(marker[0].length);
    if (text.content === '') opening.hidden = closing.hidden = true;
    return openCallout(state, token, marker[1] ?? '', marker[2]);
  });
}

function openCallout({ Token }: StateCore, opening: Token, kind: string, title: string | undefined): Token[] {
  const name = kind.toLowerCase();
  Object.assign(opening, { type: 'callout_open', tag: 'div', attrs: [['class', `callout callout-${name}`]] });
  const content = title?.trim() || name.charAt(0).toUpperCase() + name.slice(1);
  return [
    opening,
    Object.assign(new Token('paragraph_open', 'p', 1), { block: true, attrs: [['class', 'callout-title']] }),
    Object.assign(new Token('inline', '', 0), { content, children: [] }),
    Object.assign(new Token('paragraph_close', 'p', -1), { block: true }),
  ];
}
