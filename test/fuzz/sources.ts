import { gzipSync } from 'node:zlib';
import { ATOM, cell, MEDIUM, RSS, SUBSTACK, workbook, zipOf } from '../imports/fixtures.js';

type Texts = Record<string, string>;

export interface Seed {
  files: Texts;
  /** The most bytes in a run of one repeated piece. */
  maxRun?: number;
  /** Makes one file of them all. */
  pack?: { name: string; make(files: Record<string, Buffer>): Promise<Buffer> };
}

const MARKDOWN = `# Tea {#tea}
[a](#tea) [b][c] $x_1$ :tada: note[^1] <video src="/a.mp4" /> \`{{ a }}\`

{% highlight js %}a{% endhighlight %} {% if a %}b{% endif %} {% assign a = "b" %}{{ a }} {{ site.title }}
{{< figure src="/a.png" caption="A" >}} {% asset_img a.png A %} {% link A https://one.example %}
{: .wide}

> [!TIP]
> - [x] done

:::note A
| a | b |
| - | - |
:::

[^1]: A note
`;

const WXR = `<?xml version="1.0" encoding="UTF-8"?>
<rss><channel><title>Tea</title><link>https://one.example</link><wp:wxr_version>1.2</wp:wxr_version>
<wp:author><wp:author_login>ann</wp:author_login></wp:author>
<wp:category><wp:term_id>1</wp:term_id><wp:cat_name>News</wp:cat_name></wp:category>
<item><title>A &amp; B</title><wp:post_id>1</wp:post_id><wp:status>publish</wp:status><dc:creator>ann</dc:creator>
<wp:post_date_gmt>2024-01-31 09:00:00</wp:post_date_gmt><category domain="author" nicename="cap-bo">bo</category>
<content:encoded><![CDATA[[caption]<img data-src="/a.png"> A[/caption] [gallery ids="3"] [code]a[/code]

https://youtu.be/abcdefg
<pre>a</pre> <!-- wp:block {"ref":2} /--> <!-- wp:footnotes /-->]]></content:encoded>
<wp:postmeta><wp:meta_key>footnotes</wp:meta_key><wp:meta_value>[{"id":"a","content":"b"}]</wp:meta_value></wp:postmeta>
<wp:postmeta><wp:meta_key>_yoast_wpseo_title</wp:meta_key><wp:meta_value>%%title%% %%sep%%</wp:meta_value></wp:postmeta>
<wp:comment><wp:comment_id>1</wp:comment_id><wp:comment_content>One

two</wp:comment_content></wp:comment></item>
<item><wp:post_id>2</wp:post_id><wp:post_type>wp_block</wp:post_type><wp:status>publish</wp:status><content:encoded>b</content:encoded></item>
<item><wp:post_id>3</wp:post_id><wp:post_type>attachment</wp:post_type><wp:attachment_url>/a.png</wp:attachment_url></item>
<item><wp:post_type>wp_navigation</wp:post_type><wp:status>publish</wp:status>
<content:encoded><![CDATA[<!-- wp:navigation-link {"label":"A","kind":"post-type","id":1} /-->]]></content:encoded></item>
</channel></rss>`;

const post = { id: 1, title: 'A', status: 'published', published_at: '2024-01-31 09:00', tags: [{ name: 'a' }] };
const lexical = { root: { children: [{ type: 'paragraph', children: [{ type: 'text', text: 'a', format: 1 }] }] } };
const mobiledoc = {
  markups: [['b']],
  cards: [['image', { src: '/a.png' }]],
  sections: [
    [1, 'p', [[0, [0], 1, 'a']]],
    [10, 0],
  ],
};
const ghostPosts = [
  { html: '<p>a</p>' },
  { lexical: JSON.stringify(lexical) },
  { mobiledoc: JSON.stringify(mobiledoc) },
];
const richContent = JSON.stringify({
  nodes: [{ type: 'PARAGRAPH', nodes: [{ type: 'TEXT', textData: { text: 'a' } }] }],
});
const lines = (...objects: object[]) => objects.map((object) => JSON.stringify(object)).join('\n');

const sheet = `<row r="1">${cell('title', 'A1')}${cell('body')}${cell('date')}</row>
<row><c t="s"><v>0</v></c>${cell('a')}<c><v>45322.5</v></c></row>`;
const zip = (name: string): Seed['pack'] => ({ name, make: (files) => zipOf(files, { compress: false }) });

/** Sound sources, of which the fuzzer makes broken ones. */
export const SEEDS: Record<string, Seed> = {
  jekyll: {
    files: {
      '_config.yml': 'title: Tea\nexclude: [a/*]\ndefaults:\n- { scope: { path: "" }, values: { author: ann } }',
      '_data/authors.yml': 'ann: { name: Ann }',
      '_posts/2024-01-31-a.md': `---\ntitle: "A"\ndate: 31.01.2024 9:00 +01:00\ntags: [a, b]\n---\n${MARKDOWN}`,
    },
  },
  hugo: {
    files: {
      'hugo.toml': 'title = "Tea"\nignoreFiles = ["a.*"]\n[[menu.main]]\nname = "A"\nurl = "a/"',
      'content/posts/_index.md': '---\ncascade: { _target: { path: /a/** }, draft: true }\n---',
      'content/posts/a/index.md': `+++\ntitle = "A"\ndate = 2024-01-31\n[extra]\nb = [1]\n+++\n${MARKDOWN}`,
    },
  },
  mdx: {
    // A longer run only waits for the parser's timeout, which has a test of its own.
    maxRun: 3000,
    files: {
      'a.mdx': 'import a from "./a.png";\n\n# A\n\n<Tabs a={1}>\n  <Image src={a} /> *b* {"c"}\n</Tabs>\n\n$x$',
    },
  },
  wordpress: { files: { 'a.xml': WXR } },
  ghost: {
    files: {
      'a.json': lines({
        data: {
          posts: ghostPosts.map((body) => ({ ...post, ...body })),
          settings: [{ key: 'navigation', value: '[]' }],
        },
      }),
    },
  },
  csv: {
    files: {
      'a.csv': `title;body;Rich Content;date;tags;draft\nA;"a\nb";;31/01/2024;a, b;no\nB;;"${richContent.replaceAll('"', '""')}";45322;"[""a""]";`,
    },
  },
  jsonl: { files: { 'a.jsonl': lines({ ...post, body: 'a' }, { ...post, html: '<p>b</p>', draft: true }) } },
  json: { files: { 'a.json': JSON.stringify([{ ...post, body: 'a' }], null, 1) } },
  catchword: {
    files: {
      'a.jsonl': lines(
        { type: 'catchword', version: 1 },
        { type: 'tag', slug: 'a', name: 'A', kind: 'TAG' },
        { type: 'end' },
      ),
    },
  },
  rss: { files: { 'a.rss': RSS } },
  atom: { files: { 'a.atom': ATOM } },
  substack: { files: SUBSTACK as Texts },
  medium: { files: MEDIUM as Texts },
  xlsx: { files: workbook({ posts: sheet }, { strings: '<si><t>A</t></si>' }) as Texts, pack: zip('a.xlsx') },
  zip: { files: { 'site/a.md': '# A', 'site/b/c.md': '# C' }, pack: zip('a.zip') },
  gzip: { files: { a: RSS }, pack: { name: 'a.xml.gz', make: async ({ a = '' }) => gzipSync(a) } },
};
