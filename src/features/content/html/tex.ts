import type { MarkdownIt, StateBlock, StateInline } from 'markdown-it';
import { spend } from './markdown-budget.js';
import { escapeHtml } from './sanitize.js';

/**
 * A formula with its delimiters. Single dollars follow Pandoc's rule, which leaves prices alone. No formula runs past
 * a blank line or the next opener, so that unclosed ones are not scanned twice.
 */
export const TEX = new RegExp(
  [
    /(?<!\\)\$\$(?:[^\\$`\n]|\\[\s\S]|\n(?![ \t]*\n)|\$(?!\$))+\$\$/,
    /(?<![A-Za-z\d\\$])\$(?![\s$])(?:[^\\$`\n]|\\[\s\S]|\n(?![ \t]*\n))+(?<!\s)\$(?!\d)/,
    /(?<!\\)\\\((?:[^\\`\n]|\\[^()]|\n(?![ \t]*\n))+\\\)/,
    /(?<!\\)\\\[(?:[^\\`\n]|\\[^[\]]|\n(?![ \t]*\n))+\\\]/,
  ]
    .map(({ source }) => source)
    .join('|'),
);
const TEX_HERE = new RegExp(TEX, 'y');
const BLOCK_OPENER = /^(?:\$\$|\\\[|\\begin\{([a-zA-Z]{1,30}\*?)\})/;
const MAX_BLOCK_LINES = 200;

/**
 * Keeps TeX as it was written, in elements of the class `math-inline` or `math-display`. The published plugins do not
 * fit: they take `\[1\]` or an unclosed `$$` for a formula that runs to the end of the document.
 */
export function tex(parser: MarkdownIt): void {
  parser.inline.ruler.before('escape', 'tex', inlineFormula);
  parser.block.ruler.before('lheading', 'tex', blockFormula, { alt: ['paragraph'] });
  parser.renderer.rules.tex = (tokens, index) => {
    const { tag = 'span', content = '', block } = tokens[index] ?? {};
    const style = block || /^(?:\$\$|\\\[)/.test(content) ? 'display' : 'inline';
    return `<${tag} class="math-${style}">${escapeHtml(content)}</${tag}>${block ? '\n' : ''}`;
  };
}

function inlineFormula(state: StateInline, silent: boolean): boolean {
  TEX_HERE.lastIndex = state.pos;
  const formula = TEX_HERE.exec(state.src)?.[0];
  if (formula === undefined || state.pos + formula.length > state.posMax || isProse(formula)) return false;
  if (!silent) state.push('tex', 'span', 0).content = formula;
  state.pos += formula.length;
  return true;
}

/** On lines of their own, a formula's `-`, `+` and `=` would otherwise start a list or underline a heading. */
function blockFormula(state: StateBlock, start: number, end: number, silent: boolean): boolean {
  const lineAt = (line: number): string =>
    state.src.slice((state.bMarks[line] ?? 0) + (state.tShift[line] ?? 0), state.eMarks[line]).trimEnd();
  const [opener, environment] = BLOCK_OPENER.exec(lineAt(start)) ?? [];
  if (opener === undefined) return false;
  const closer = environment ? `\\end{${environment}}` : opener === '$$' ? '$$' : '\\]';
  const isAlone = lineAt(start) === opener;

  for (let line = start; line < Math.min(end, start + MAX_BLOCK_LINES); line++) {
    const text = lineAt(line).slice(line === start ? opener.length : 0);
    spend(state.env, 1 + text.length / 100);
    if (line > start && (text === '' ? !isAlone : (state.sCount[line] ?? 0) < state.blkIndent)) return false;
    if (!text.includes(closer)) continue;
    const formula = state.getLines(start, line + 1, state.blkIndent, false).trim();
    if (text.indexOf(closer) + closer.length < text.length || (!isAlone && isProse(formula))) return false;
    if (silent) return true;
    Object.assign(state.push('tex', 'div', 0), { content: formula, map: [start, line + 1] });
    state.line = line + 1;
    return true;
  }
  return false;
}

/** Markdown also escapes brackets with a backslash, as in `\[1\]`, and two prices can have a link between them. */
function isProse(formula: string): boolean {
  const inner = formula.slice(2, -2);
  if (/\]\((?:https?:|\/)|<\/[a-z]|=["']|^\$\d.*\*\*/.test(formula)) return true;
  if (formula.startsWith('$') || /\\[a-zA-Z]|[=^{]|(?<!\\)_/.test(inner)) return false;
  return formula.startsWith('\\[') ? !/\w ?[+*<>] ?\w/.test(inner) : /\p{L}{4}/u.test(inner);
}
