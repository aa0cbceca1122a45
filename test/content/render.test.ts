import fc from 'fast-check';
import { Parser } from 'htmlparser2';
import { describe, expect, test } from 'vitest';
import {
  ContentLimitError,
  htmlToText,
  renderBody,
  renderComment,
  safeUrl,
  sanitizeCommentHtml,
} from '../../src/features/content/html/index.js';

const fromHtml = (html: string) => renderBody({ html }).html;
const fromMarkdown = (markdown: string) => renderBody({ markdown }).html.replaceAll('>\n<', '><');

describe('Markdown', () => {
  test.each([
    ['*a* ~~b~~ `<c>`', '<p><em>a</em> <s>b</s> <code>&lt;c&gt;</code></p>'],
    ['```ts\na < b\n```', '<pre><code class="language-ts">a &lt; b\n</code></pre>'],
    [
      '|a|\n|-:|\n|1|',
      '<table><thead><tr><th align="right">a</th></tr></thead><tbody><tr><td align="right">1</td></tr></tbody></table>',
    ],
    [
      'See https://one.example/a, or notes.md',
      '<p>See <a href="https://one.example/a">https://one.example/a</a>, or notes.md</p>',
    ],
    ['## Déjà `vu`?\n## Déjà vu', '<h2 id="déjà-vu">Déjà <code>vu</code>?</h2><h2 id="déjà-vu-1">Déjà vu</h2>'],
    ['## Set up {#install}', '<h2 id="install">Set up</h2>'],
    ['[a](javascript:alert(1)) <b onclick="x">b</b>', '<p>[a](javascript:alert(1)) <b>b</b></p>'],
  ])('%j is rendered', (markdown, html) => expect(fromMarkdown(markdown)).toBe(html));

  test('a footnote links both ways', () => {
    expect(fromMarkdown('a[^1]\n\n[^1]: b')).toMatch(/href="#fn1" id="fnref1".*id="fn1".*href="#fnref1"/);
  });
});

describe('the sanitizer', () => {
  test.each([
    '<figure class="wp-block-image"><img src="/a.png" srcset="/b.png 2x" alt="A" /><figcaption>B</figcaption></figure>',
    '<table><tbody><tr><td colspan="2">a</td></tr></tbody></table>',
    '<details open><summary>A</summary><a href="mailto:a@one.example">b</a></details>',
    '<video controls src="https://one.example/a.mp4"></video>',
    '<img src="data:image/png;base64,AAAA" />',
  ])('keeps %s', (html) => expect(fromHtml(html)).toBe(html));

  test.each([
    ['a<script>b</script><style>c</style><svg><text>d</text></svg><!-- e -->', 'a'],
    ['<p style="position:fixed" class="modal" id="config" onclick="x">a</p>', '<p>a</p>'],
    ['<a href=" jav&#x09;ascript:x">a</a>', '<a>a</a>'],
    ['<a href="/" target="_blank" rel="opener">a</a>', '<a href="/" target="_blank" rel="noopener">a</a>'],
    ['<img src="data:image/svg+xml,x" onerror="x">', '<img />'],
    [
      '<img srcset="/a.png wide"><img srcset="/a,b.png 1.5x,\n/c.png 2x">',
      '<img /><img srcset="/a,b.png 1.5x, /c.png 2x" />',
    ],
    ['<p><font><p>a', '<p></p><p>a</p><p></p>'],
    ['<form action="/"><input name="a">b</form>', 'b'],
    ['<iframe src="https://one.example/a"></iframe>', '<a href="https://one.example/a">https://one.example/a</a>'],
  ])('turns %s into %s', (html, safe) => expect(fromHtml(html)).toBe(safe));

  test('frames only the players of listed hosts, in a sandbox', () => {
    const frame = (src: string) => fromHtml(`<iframe src="${src}" srcdoc="x" sandbox="allow-top-navigation"></iframe>`);
    expect(frame('//www.youtube.com/embed/a')).toBe(
      '<iframe src="https://www.youtube.com/embed/a" sandbox="allow-scripts allow-same-origin allow-popups allow-presentation" loading="lazy"></iframe>',
    );
    const others = [
      'youtube.com.one.example/embed/a',
      'youtube.com@one.example/embed/a',
      'youtube.com/embed/../redirect',
    ];
    for (const address of others) expect(frame(`https://${address}`)).not.toContain('<iframe');
  });

  test('allows comments less, and marks their links', () => {
    expect(sanitizeCommentHtml('<h1>a</h1><img src="/a"><a href="/b" rel="me">b</a>')).toBe(
      'a<a href="/b" rel="nofollow ugc">b</a>',
    );
    expect(renderComment(' <b>\r\nc\n \n\nd')).toBe('<p>&lt;b&gt;<br />c</p>\n<p>d</p>');
  });

  const tag = fc.constantFrom(
    ...'a img iframe script style svg math p table td video source textarea noscript xmp title base'.split(' '),
  );
  const attribute = fc.tuple(
    fc.constantFrom('href', 'src', 'srcset', 'poster', 'onerror', 'style', 'srcdoc', 'title'),
    fc.constantFrom(
      'javascript:x',
      'JaVa\tScript:x',
      '&#106;avascript:x',
      '\x01javascript:x',
      'data:text/html,x',
      '/a',
      '</p><script>',
      'https://youtube.com/embed/a',
    ),
  );
  const opening = fc
    .tuple(tag, fc.array(attribute, { maxLength: 2 }))
    .map(([name, pairs]) => `<${name}${pairs.map(([key, value]) => ` ${key}="${value}"`).join('')}>`);
  const stray = fc.constantFrom(...'<>"&\0a', '<!--', '-->', '<![CDATA[', '\n\n', '[a](', ')', '`');
  const soup = fc
    .array(
      fc.oneof(
        opening,
        tag.map((name) => `</${name}>`),
        stray,
      ),
      { maxLength: 20, size: 'max' },
    )
    .map((parts) => parts.join(''));

  function activeParts(html: string): string[] {
    const found: string[] = [];
    const onopentag = (name: string, attributes: Record<string, string>) => {
      if (/^(?:script|style|svg|math|textarea|noscript|xmp|title|base)$/.test(name)) found.push(name);
      if (name === 'iframe' && !attributes.src?.startsWith('https://youtube.com/embed/')) found.push(name);
      for (const [key, value] of Object.entries(attributes)) {
        const isAddress = /^(?:href|src|srcset|poster)$/.test(key) && URL.canParse(value);
        if (/^(?:on|style|srcdoc)/.test(key) || (isAddress && new URL(value).protocol !== 'https:')) found.push(value);
      }
    };
    new Parser({ onopentag }).end(html);
    return found;
  }

  test('leaves nothing active of any markup, and a second pass changes nothing', () => {
    const property = fc.property(soup, (text) => {
      const body = fromHtml(text);
      const comment = sanitizeCommentHtml(text);
      expect([body, fromMarkdown(text), comment, renderComment(text)].flatMap(activeParts)).toEqual([]);
      expect([fromHtml(body), sanitizeCommentHtml(comment)]).toEqual([body, comment]);
    });
    fc.assert(property, { seed: 11, numRuns: 600 });
  });

  test('passes only addresses that a browser reads as http or https', () => {
    const unit = fc.constantFrom('java', 'script', 'https', 'data', ...':/\\\t\n \0\u00a0a');
    const property = fc.property(fc.string({ unit }), (text) => {
      const url = safeUrl(text) ?? '/';
      const base = 'https://one.example';
      if (URL.canParse(url, base)) expect(new URL(url, base).protocol).toBe('https:');
    });
    fc.assert(property, { seed: 12, numRuns: 1000 });
  });
});

describe('the excerpt and the reading time', () => {
  test('the excerpt is the opening prose, as plain text', () => {
    const excerpt = (markdown: string) => renderBody({ markdown }).autoExcerpt;
    expect(excerpt('# Title\n\n```\ncode\n```\n\nTea &amp; *ca*ke\n\nMore')).toBe('Tea & cake More');
    expect(excerpt('words, '.repeat(100))).toBe(`${'words, '.repeat(39)}words…`);
    expect(excerpt('![](/a.png)')).toBeNull();
  });

  test('it is never too long, nor cut through a character', () => {
    const text = fc.string({ unit: fc.constantFrom('a', ' ', '語', '😀', 'ไทย'), minLength: 100, maxLength: 400 });
    const property = fc.property(text, (html) => {
      const excerpt = renderBody({ html }).autoExcerpt ?? '';
      expect(excerpt).toMatch(/^\P{Cs}*$/u);
      expect(excerpt.length).toBeLessThanOrEqual(280);
      expect(htmlToText(html).startsWith(excerpt.replace(/…$/, ''))).toBe(true);
    });
    fc.assert(property, { seed: 13 });
  });

  test.each([
    ['', 1, 1],
    ['word ', 1150, 5],
    ['語', 2000, 5],
  ])('"%s" %i times takes %i minutes', (unit, count, minutes) => {
    expect(renderBody({ html: unit.repeat(count) }).readingMinutes).toBe(minutes);
  });
});

describe('limits', () => {
  test.each([
    ['length', { html: 'a'.repeat(1_000_001) }, /over the limit of 1000000/],
    ['nested elements', { html: '<div>'.repeat(101) }, /deeper than the limit of 100/],
    ['nested quotes', { markdown: `${'>'.repeat(200)} a` }, /deeper than the limit of 100/],
    ['a repeated address', { markdown: `[a]: /${'x'.repeat(50_000)}\n\n${'[a] '.repeat(200)}` }, /too complex/],
    ['marks', { markdown: '*a '.repeat(300_000) }, /too complex/],
  ])('%s past the limit is refused', (_name, body, message) => {
    expect(() => renderBody(body)).toThrow(
      expect.objectContaining({ constructor: ContentLimitError, message: expect.stringMatching(message) }),
    );
  });

  test('a body at the limits is kept whole', () => {
    expect(fromHtml('a'.repeat(1_000_000))).toHaveLength(1_000_000);
    expect(htmlToText(fromHtml(`${'<div>'.repeat(100)}a`))).toBe('a');
  });
});
