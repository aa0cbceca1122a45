import fc from 'fast-check';
import { expect, test } from 'vitest';
import { htmlToText, renderBody } from '../../src/features/content/html/index.js';
import { convertMdx } from '../../src/features/transfer/import/markdown/mdx.js';
import { page, readFile } from './reading.js';

const htmlOf = (mdx: string) => renderBody({ markdown: convertMdx(mdx).text }).html.replace(/>\n+</g, '><');

test.each([
  ["import {\n  A,\n} from './a';\n\nWords", '<p>Words</p>'],
  [
    '<div>\n  <div>\n    ![A](/a.png)\n\n    - b\n      - c\n  </div>\n</div>',
    '<div><div><p><img src="/a.png" alt="A" /></p><ul><li>b\n<ul><li>c</li></ul></li></ul></div></div>',
  ],
  ['<video src="/a.mp4" controls />\n\nAfter', '<p><video src="/a.mp4" controls></video></p><p>After</p>'],
  [
    'A <span style={{ color: "red" }} className="alignleft">*b*</span>{" <"}c',
    '<p>A <span class="alignleft"><em>b</em></span> &lt;c</p>',
  ],
  [
    '> - a\n>\n>   <div>\n>     b\n>     c\n>   </div>',
    '<blockquote><ul><li><p>a</p><div><p>b\nc</p></div></li></ul></blockquote>',
  ],
  [
    '```js\nimport a from "a";\n<A b={c} />\n```',
    '<pre><code class="language-js">import a from "a";\n&lt;A b={c} /&gt;\n</code></pre>',
  ],
  [
    '## A {#b}\n\n<!-- truncate -->\n\n$\\frac{a}{\\pi} < 1$',
    '<h2 id="b">A</h2><p><span class="math-inline">$\\frac{a}{\\pi} &lt; 1$</span></p>',
  ],
  [
    '| a |\n| - |\n| <b>c</b> |',
    '<table><thead><tr><th>a</th></tr></thead><tbody><tr><td><b>c</b></td></tr></tbody></table>',
  ],
])('%j needs no warning', (mdx, html) => {
  expect([htmlOf(mdx), convertMdx(mdx).warnings]).toEqual([html, []]);
});

test.each([
  ['export const a = 1;\n\nWords', '<p>Words</p>', 'export const a = 1;'],
  ['{/* A note */}\n\nWords', '<p>Words</p>', '{/* A note */}'],
  ['It is {a + 1}.', '<p>It is .</p>', '{a + 1}'],
  ['<Note kind="tip">\n    Words\n</Note>', '<p>Words</p>', '<Note kind="tip">'],
  ['<Chart data={[1]} />\n\nWords', '<p>Words</p>', '<Chart data={[1]} />'],
  [
    'import a from "./a.png";\n\n<Image src={a} alt="A" />',
    '<img src="./a.png" alt="A" />',
    '<Image src={a} alt="A" />',
  ],
  ['See <Link to="/a">this</Link>', '<p>See <a href="/a">this</a></p>', '<Link to="/a">'],
  ['See <a href={b}>this</a>', '<p>See <a>this</a></p>', '<a href={b}>'],
])('%j is converted with a warning', (mdx, html, detail) => {
  expect(htmlOf(mdx)).toBe(html);
  expect(convertMdx(mdx)).toMatchObject({ warnings: [{ detail }], isDraft: false });
});

test('a video component becomes its player', () => {
  expect(htmlOf('<YouTube id="abc" />\n\nAfter')).toMatch(/embed\/abc".*<\/iframe><p>After<\/p>$/);
});

test.each([
  ['a syntax error', '<A>Words'],
  ['front matter as an export', 'export const meta = { draft: true };\n\nWords'],
  ['a part for members', '<MembersOnly>Words</MembersOnly>'],
  ['a file past the limit', 'Words '.repeat(40_000)],
])('%s makes a draft that keeps its text', async (_name, body) => {
  const { posts, reasons } = await readFile('a.mdx', page('title: A', body));
  expect(posts).toMatchObject([{ status: 'DRAFT', body: { markdown: expect.stringContaining('Words') } }]);
  expect(reasons.at(-1)).toMatch(/kept as a draft$/);
});

test('every paragraph of any nesting stays prose', () => {
  const indent = (text: string, margin: string) => text.replace(/^/gm, margin);
  const wrap = fc.constantFrom(
    (text: string) => `<div>\n${indent(text, '    ')}\n</div>`,
    (text: string) => `<Box a={1}>\n${indent(text, '  ')}\n</Box>`,
    (text: string) => `<Clip />\n\n${text}`,
    (text: string) => indent(text, '> '),
    (text: string) => `- ${indent(text, '  ').trimStart()}`,
  );
  const property = fc.property(fc.array(wrap, { maxLength: 5 }), (wraps) => {
    const html = htmlOf(wraps.reduce((text, around) => around(text), '*One*\ntwo\n\nthree'));
    expect([htmlToText(html), html.includes('<code')]).toEqual(['One two three', false]);
  });
  fc.assert(property, { seed: 19, numRuns: 200 });
});

test('any text is converted or makes a draft, and no word goes missing without a warning', () => {
  const unit = fc.constantFrom(...'{}<>\n `$"', '<A>', '</A>', '<b>', '</b>', '<A />', '/*', '*/', 'export ', '> ');
  const property = fc.property(fc.string({ unit }), fc.string({ unit }), (before, after) => {
    const { text, warnings } = convertMdx(`${before} needle ${after}`);
    expect(text.includes('needle') || warnings.length > 0).toBe(true);
  });
  fc.assert(property, { seed: 20, numRuns: 500 });
});

test('a text that takes too long to parse makes a draft', () => {
  expect(convertMdx('*b*f'.repeat(12_000))).toMatchObject({
    isDraft: true,
    warnings: [{ detail: 'It takes too long to parse.' }],
  });
});
