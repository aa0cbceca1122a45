import { buffer } from 'node:stream/consumers';
import { ZipFile } from 'yazl';
import type { Files } from './reading.js';

export function zipOf(files: Files, options: { compress?: boolean; mode?: number } = {}): Promise<Buffer> {
  const zip = new ZipFile();
  for (const [name, content] of Object.entries(files)) {
    zip.addBuffer(Buffer.from(content), name, { mtime: new Date(2024, 0, 1), ...options });
  }
  zip.end();
  return buffer(zip.outputStream);
}

export const cell = (text: string, place = '') =>
  `<c${place && ` r="${place}"`} t="inlineStr"><is><t>${text}</t></is></c>`;

/** The parts of a workbook. A sheet whose name starts with "hidden" is hidden. */
export function workbook(sheets: Record<string, string>, { strings = '', properties = '' } = {}): Files {
  const names = Object.keys(sheets);
  const relation = (id: string, type: string, target: string) =>
    `<Relationship Id="${id}" Type="http://schemas.openxmlformats.org/officeDocument/2006/relationships/${type}" Target="${target}"/>`;
  const list = names.map(
    (name) => `<sheet name="${name}" r:id="${name}" state="${name.startsWith('hidden') ? 'hidden' : 'visible'}"/>`,
  );
  const relations = names.map((name) => relation(name, 'worksheet', `worksheets/${name}.xml`));
  return {
    'xl/workbook.xml': `<workbook><workbookPr ${properties}/><sheets>${list.join('')}</sheets></workbook>`,
    'xl/_rels/workbook.xml.rels': `<Relationships>${relations.join('')}${relation('s', 'sharedStrings', '/xl/strings.xml')}</Relationships>`,
    'xl/strings.xml': `<sst>${strings}</sst>`,
    ...Object.fromEntries(
      names.map((name) => [
        `xl/worksheets/${name}.xml`,
        `<worksheet><sheetData>${sheets[name]}</sheetData></worksheet>`,
      ]),
    ),
  };
}

export const RSS = `<?xml version="1.0"?>
<rss version="2.0"><channel><title>Tea & cake</title><link>https://one.example/</link><language>en</language>
<item><title>A &lt;b&gt; tag</title><link>https://one.example/2024/first/?utm_source=rss</link><guid>1</guid>
  <pubDate>Wed, 31 Jan 2024 09:00:00 GMT</pubDate><author>ann@one.example (Ann)</author><category>Tea</category>
  <description>In short</description><content:encoded><![CDATA[<p>One & two</p>]]></content:encoded></item>
<item><title>Second</title><link>https://one.example/index.php?p=2</link><author>bo@one.example</author>
  <description><p>Raw<br/>text</p></description><enclosure url="https://one.example/a.mp3" type="audio/mpeg"/></item>
</channel></rss>`;

const kind = (name: string) =>
  `<category scheme="http://schemas.google.com/g/2005#kind" term="http://schemas.google.com/blogger/2008/kind#${name}"/>`;

export const ATOM = `<feed xmlns="http://www.w3.org/2005/Atom"><title>Tea</title><author><name>Ann</name></author>
<link rel="self" href="https://one.example/feed"/><link href="https://one.example/"/>
<entry><id>1</id><title type="html">&lt;b>One&lt;/b></title><link href="https://one.example/one.html"/>
  <updated>2024-01-31T09:00:00Z</updated><category term="tea" label="Tea"/>${kind('post')}
  <content type="xhtml"><div xmlns="http://www.w3.org/1999/xhtml">a &lt; <em>b</em> c</div></content></entry>
<entry><id>2</id><title>Two</title><content>a &lt;b></content><app:control><app:draft>yes</app:draft></app:control></entry>
<entry><id>3</id><title>Three</title><content>c</content><blogger:status>DRAFT</blogger:status>${kind('page')}</entry>
<entry><id>4</id><title>Address</title><content>ann@one.example</content>${kind('settings')}</entry>
<entry><id>5</id><content>Nice</content><blogger:type>COMMENT</blogger:type></entry>
</feed>`;

export const SUBSTACK: Files = {
  'posts.csv': `post_id,post_date,is_published,email_sent_at,type,audience,title,subtitle,podcast_url
1.first,2024-01-31T09:00:00.000Z,true,,newsletter,everyone,A <b> tag,Ann&#x2019;s,
2.paid,2024-02-01T09:00:00.000Z,true,,podcast,only_paid,Paid,,https://one.example/a.mp3
3.wall,2024-02-02T09:00:00.000Z,true,,newsletter,everyone,Wall,,
4.later,,false,,page,everyone,Later,,
../secret,,true,,newsletter,everyone,Outside,,`,
  'posts/1.first.html':
    '<p>Café</p><p class="button-wrapper"><a href="https://one.example/subscribe?">Join</a></p><p class="button-wrapper"><a href="/shop">Shop</a></p>',
  'posts/2.paid.html': '<p>Notes</p>',
  'posts/3.wall.html': '<p>Free</p><div class="paywall-jump"></div><p>Paid</p>',
  'posts/4.later.html': '<p>Soon</p>',
  'secret.html': '<p>Secret</p>',
  'email_list.one.csv': 'email\nreader@one.example',
};

function story(id: string, paragraphs: string, isPublished = true): string {
  const time = '<time class="dt-published" datetime="2024-01-31T09:00:00.000Z"></time>';
  const canonical = `<a class="p-canonical" href="https://medium.com/@ann/tea-${id}">Link</a>`;
  return `<html><body><article><h1 class="p-name">Tea</h1><section class="p-summary">Hot</section>
<section data-field="body" class="e-content"><div class="section-divider"><hr></div>${paragraphs}</section>
<footer><a class="p-tag">Drinks</a><a class="p-author h-card" href="https://medium.com/@ann">Ann</a>
<a href="https://medium.com/p/${id}">${isPublished ? time : ''}</a>${isPublished ? canonical : ''}</footer></article></body></html>`;
}

const PARAGRAPH = '<p class="graf graf--p">Words</p>';
export const MEDIUM: Files = {
  'README.html': '<p>Your archive</p>',
  'profile/profile.html': '<p>ann@one.example</p>',
  'posts/2024-01-31_a.html': story('0123456789ab', `<h3 class="graf graf--title">Tea</h3>${PARAGRAPH}`),
  'posts/2024-01-31_b.html': story('0123456789ac', PARAGRAPH),
  'posts/draft_c.html': story('0123456789ad', PARAGRAPH + PARAGRAPH, false),
};
