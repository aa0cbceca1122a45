import fc from 'fast-check';
import { expect, test } from 'vitest';
import { escapeHtml, htmlToText, renderBody } from '../../src/features/content/html/index.js';

const render = (markdown: string) => renderBody({ markdown }).html;

test.each([
  '$a*b + c*d$',
  String.raw`$\{x\} \, \$ y$`,
  '$a_1 < b_1$',
  '$2x$',
  String.raw`\(n^2\)`,
  String.raw`\( x \)`,
])('%s stays as written in a line', (formula) => {
  expect(render(`*So* ${formula}.`)).toBe(
    `<p><em>So</em> <span class="math-inline">${escapeHtml(formula)}</span>.</p>`,
  );
});

test.each([
  '$$\na\n- b \\\\\n=\nc\n$$',
  '$$\na\n\n+ b\n$$',
  '$$ a*b*c $$',
  '\\[\nx\n\\]',
  '\\[ x_1 + x_2 \\]',
  '\\begin{align*}\na &= b \\\\\n- c\n\\end{align*}',
])('%j stays as written on lines of its own', (formula) => {
  expect(render(`Before\n${formula}\nAfter`)).toBe(
    `<p>Before</p>\n<div class="math-display">${escapeHtml(formula)}</div>\n<p>After</p>`,
  );
});

test('a formula may stand in a list, a quote or a heading', () => {
  expect(render('- $$\n  a\\,b\n  $$')).toContain('<div class="math-display">$$\na\\,b\n$$</div>');
  expect(render('> $$\n> a\\,b\n> $$')).toContain('<div class="math-display">$$\na\\,b\n$$</div>');
  expect(render('## On $x$')).toBe('<h2 id="on-x">On <span class="math-inline">$x$</span></h2>');
});

test.each([
  ['From $5 to *about* $10, or $5-$10', 'From $5 to about $10, or $5-$10'],
  ['US$5 *or* A$', 'US$5 or A$'],
  ['$5 or `$x`', '$5 or $x'],
  ['\\$a\\$', '$a$'],
  ['\\\\(x^2\\\\)', '\\(x^2\\)'],
  ['\\[1\\] A source \\(optional\\)', '[1] A source (optional)'],
  ['\\[citation needed\\]', '[citation needed]'],
  ['$$ is a lot\n\n*More* text\n\nfor $$', '$$ is a lot More text for $$'],
  ['    $$a$$', '$$a$$'],
])('%j holds no formula', (markdown, text) => {
  expect(render(markdown)).not.toContain('math-');
  expect(htmlToText(render(markdown))).toBe(text);
});

test('the search for the end of a block is charged to the budget', () => {
  expect(() => render('\\begin{a}\n'.repeat(50_000))).toThrow(/too complex/);
});

test('any formula comes through unchanged, also when its HTML is imported again', () => {
  const unit = fc.constantFrom(...'*_^{}[]<>&~# a', '\\\\', '\\{', '\\,', '\\$', '\\alpha');
  const delimiters = fc.constantFrom(['$', '$'], ['$$', '$$'], ['\\(', '\\)'], ['\\[', '\\]'], ['$$\n', '\n$$']);
  const property = fc.property(fc.string({ unit }), delimiters, (inner, [open, close]) => {
    const formula = `${open}x^${inner}y${close}`;
    const html = render(formula);
    expect(html).toContain(`">${escapeHtml(formula)}</`);
    expect(renderBody({ html }).html).toBe(html);
  });
  fc.assert(property, { seed: 15, numRuns: 400 });
});
