import fc from 'fast-check';
import { expect, test } from 'vitest';
import { htmlToText, markdownToHtml, renderBody, sanitizeCommentHtml } from '../../src/features/content/html/index.js';
import { findLosses } from '../../src/features/content/html/losses.js';

const lossesOf = (html: string) => findLosses(html, renderBody({ html }).html).map(({ detail }) => detail);

test.each([
  ['a<script src="/poll.js"></script>', ['<script> /poll.js']],
  ['<svg><title>A chart</title></svg><textarea>Notes</textarea>', ['<svg> A chart', '<textarea> Notes']],
  ['A List<Item> of <object data="/a.swf"></object>', ['<item>', '<object> /a.swf']],
  [
    '<a href="ftp://one.example/a">a</a><img src="data:image/svg+xml,x">',
    ['ftp://one.example/a', 'data:image/svg+xml,x'],
  ],
  ['<iframe srcdoc="x"></iframe>', ['<iframe>']],
  ['<video src="/a.mp4"><p>The rest</p>', ['<video> The rest']],
  ['<p style="display: none">Later</p>', ['<p> Later']],
  ['a <!-- a note --> b', ['a note']],
  ['a <!-- wp:never closed, and the rest', ['wp:never closed, and the rest']],
  ['<p>if a <b then c', ['<b then c']],
  ['if a <b and c> d', ['<b and c>']],
  ['<?php echo 1 ?>', ['<?php echo 1 ?>']],
  ['<!-- wp:paragraph --><center><font>a</font></center><!--more--></span>', []],
  ['<a href="/a?b&amp;c" onclick="x">a</a> 1 < 2 <iframe src="//youtube.com/embed/a"></iframe>', []],
])('%s loses %j', (html, losses) => expect(lossesOf(html)).toEqual(losses));

test('what a style hid stays hidden, and a player that closes itself hides nothing', () => {
  expect(renderBody({ html: '<p style="color:red;display:none">a</p><video src="/a" /><p>b</p>' }).html).toBe(
    '<p hidden="hidden">a</p><video src="/a"></video><p>b</p>',
  );
});

test('a comment loses its images', () => {
  const html = '<div>a<img src="/a.png"></div>';
  expect(findLosses(html, sanitizeCommentHtml(html))).toMatchObject([{ detail: '<img> /a.png' }]);
});

test('Markdown reports the footnotes and cells that it leaves out', () => {
  const details: string[] = [];
  markdownToHtml('a[^1]\n\n[^1]: b\n[^2]: c\n\n|d|\n|-|\n|e\\|f|\n|g|h|', ({ detail }) => details.push(detail));
  expect(details).toEqual(['2', '|g|h|']);
});

test('no word of any HTML goes missing without a loss', () => {
  const tags = 'p b svg script style textarea select option iframe title template xmp x'.split(' ');
  const unit = fc.constantFrom(
    ...tags.flatMap((name) => [`<${name}>`, `</${name}>`]),
    ...['<iframe src="/a">', '<!--', '-->', '<![CDATA[', ']]>', '<?', '<!'],
  );
  const property = fc.property(fc.string({ unit }), fc.string({ unit }), fc.constantFrom('', '<a b'), (a, b, c) => {
    const html = `${a}${c} needle ${b}`;
    if (!htmlToText(renderBody({ html }).html).includes('needle')) expect(lossesOf(html)).not.toEqual([]);
  });
  fc.assert(property, { seed: 16, numRuns: 1000 });
});
