import fc from 'fast-check';
import { expect, test } from 'vitest';
import { type Body, renderBody } from '../../src/features/content/html/index.js';

function render(body: Body) {
  const losses: string[] = [];
  const { html } = renderBody(body, ({ detail }) => losses.push(detail));
  return { html: html.replaceAll('\n', ''), losses };
}

const box = '<input type="checkbox" disabled="disabled"';
const callout = (kind: string, title: string, content: string) =>
  `<div class="callout callout-${kind}"><p class="callout-title">${title}</p>${content}</div>`;

test.each([
  ['- [x] *a*', `<ul><li class="task-list-item">${box} checked="checked" /> <em>a</em></li></ul>`],
  ['1. [ ] a', `<ol><li class="task-list-item">${box} /> a</li></ol>`],
  ['- [x](/a) b\n- \\[x] c', '<ul><li><a href="/a">x</a> b</li><li>[x] c</li></ul>'],
  ['> [!WARNING]\n> Hot', callout('warning', 'Warning', '<p>Hot</p>')],
  ['> [!tip]- A *b*\n>\n> > c', callout('tip', 'A <em>b</em>', '<blockquote><p>c</p></blockquote>')],
  ['> a [!NOTE]', '<blockquote><p>a [!NOTE]</p></blockquote>'],
  [':::tip Rest it\n- a\n:::\nb', `${callout('tip', 'Rest it', '<ul><li>a</li></ul>')}<p>b</p>`],
  [':::: note[A]\n::: danger\nb\n:::\n::::', callout('note', 'A', callout('danger', 'Danger', '<p>b</p>'))],
  [':::other\na\n:::', '<p>:::othera:::</p>'],
  [':tada::+1: `:tada:` :constructor: 10:100:20', '<p>🎉👍 <code>:tada:</code> :constructor: 10:100:20</p>'],
  ['## Done :tada:', '<h2 id="done-tada">Done 🎉</h2>'],
  ['## A { #b .c }', '<h2 id="b">A</h2>'],
])('%j', (markdown, html) => expect(render({ markdown })).toEqual({ html, losses: [] }));

test('of all controls, only a checkbox stays, and nobody can use it', () => {
  const html = '<input type="checkbox" name="a" onclick="b" form="c"><input type="password"><input>d';
  expect(render({ html }).html).toBe(`${box} />d`);
});

test.each([
  [{ markdown: "## What's new\n[a](#what-s-new)" }, 'whats-new'],
  [{ markdown: '## Grüße\n[a](#Gru%CC%88%C3%9Fe)' }, 'grüße'],
  [{ markdown: '## <a name="setup"></a>First steps\n[a](#setup)' }, 'anchor-setup'],
  [{ html: '<h2>Set <b>up</b></h2><a href="#set_up">a</a>' }, 'set-up'],
  [{ html: '<h2 id="one">Two</h2><a href="#one">a</a>' }, 'one'],
])('the link in %j reaches #%s', (body, id) => {
  const { html, losses } = render(body);
  expect([html.includes(`id="${id}"`), html.includes(`href="#${id}"`), losses]).toEqual([true, true, []]);
});

test('a link that leads nowhere is reported', () => {
  expect(render({ markdown: '[a](#gone) [b](#top) [the mill][mill] a[i][j]' }).losses).toEqual([
    '[the mill][mill]',
    '#gone',
  ]);
});

test('whatever these marks give stays the same when it is sanitized again', () => {
  const unit = fc.constantFrom(
    ...['\n', '\n\n', '> ', '[!TIP]', '- ', '[x] ', ':::tip', ':::', '## ', 'A b', '[c](#a_b)', '[d](#e)', ':x:'],
    ...['<h3>', '</h3>', '<a name="e">', '<h2 title="x id=">', '<input>'],
  );
  const property = fc.property(fc.string({ unit, maxLength: 20, size: 'max' }), (markdown) => {
    const { html } = renderBody({ markdown });
    expect(renderBody({ html }).html).toBe(html);
  });
  fc.assert(property, { seed: 17, numRuns: 500 });
});
