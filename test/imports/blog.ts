import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { encodeGlobalId } from '../../src/core/global-id.js';
import { exportPublication } from '../../src/features/transfer/export/export-publication.js';
import { type ImportOptions, importPath } from '../../src/features/transfer/import/import-path.js';
import { temporaryFolder } from '../platform/support.js';
import type { Client, TestServer } from '../support/server.js';

type Children = Record<string, string | number | undefined>;

export function elements(children: Children, prefix = 'wp:'): string {
  return Object.entries(children)
    .filter(([, value]) => value !== undefined)
    .map(([name, value]) => `<${prefix}${name}><![CDATA[${value}]]></${prefix}${name}>`)
    .join('');
}

/** One line. Fields other than `title`, `body` and `inner` become `wp:` elements. */
export function item(id: number, { title = `Post ${id}`, body = `Body ${id}`, inner = '', ...fields }: Children = {}) {
  const defaults = { post_id: id, post_name: `post-${id}`, post_type: 'post', status: 'publish' };
  return `<item>${elements({ title, guid: 'same', 'content:encoded': body }, '')}${elements({
    ...defaults,
    post_date_gmt: '2020-01-02 03:04:05',
    ...fields,
  })}${inner}</item>`;
}

export function comment(id: number, fields: Children = {}): string {
  const all = {
    id,
    author: `Reader ${id}`,
    content: `Comment ${id}`,
    approved: 1,
    date_gmt: '2020-02-01 00:00:00',
    ...fields,
  };
  return `<wp:comment>${elements(all, 'wp:comment_')}</wp:comment>`;
}

export function meta(key: string, value: string | number): string {
  return `<wp:postmeta>${elements({ meta_key: key, meta_value: value })}</wp:postmeta>`;
}

/** The first item is on line 3. */
export function wxr(items: string[], { url = 'https://one.example', title = 'One &amp; only' } = {}): string {
  const head = `<rss><channel><title>${title}</title>${elements({ wxr_version: '1.2', base_blog_url: url })}`;
  return ['<?xml version="1.0" encoding="UTF-8"?>', head, ...items, '</channel></rss>'].join('\n');
}

export function tag(slug: string, name = slug): string {
  return `<category domain="post_tag" nicename="${slug}"><![CDATA[${name}]]></category>`;
}

export function lines(...posts: object[]): string {
  return posts.map((post) => JSON.stringify(post)).join('\n');
}

/** Runs a mutation such as `postUpdate` on a row of the database, and expects it to succeed. */
export function change(client: Client, name: string, { id }: { id: string }, fields: object = {}) {
  const capitalized = name.charAt(0).toUpperCase() + name.slice(1);
  const input = { id: encodeGlobalId(capitalized.replace(/(?<=.)[A-Z].*/, ''), id), ...fields };
  return client.data(`mutation ($input: ${capitalized}Input!) { ${name}(input: $input) { __typename } }`, { input });
}

/** A publication of one test's own, with a folder for its files. */
export function newBlog(server: TestServer, slug = `blog-${crypto.randomUUID()}`) {
  const folder = temporaryFolder();
  const where = { publication: { slug } };
  const write = (name: string, content: string | Buffer) => {
    const path = join(folder, name);
    mkdirSync(dirname(path), { recursive: true });
    writeFileSync(path, content);
    return path;
  };
  const importFrom = (path: string, options: Partial<ImportOptions> = {}) =>
    importPath(server.platform, { path, publicationSlug: slug, ...options });
  return {
    slug,
    folder,
    write,
    importFrom,
    import: (content: string | Buffer, options?: Partial<ImportOptions>, name = 'export.xml') =>
      importFrom(write(name, content), options),
    async export() {
      const out = join(folder, 'out.jsonl');
      await exportPublication(server.platform, { publicationSlug: slug, out });
      return readFileSync(out, 'utf8');
    },
    publication: () => server.prisma.publication.findUnique({ where: { slug } }),
    posts: () =>
      server.prisma.post.findMany({
        where,
        orderBy: { id: 'asc' },
        include: {
          comments: { orderBy: { id: 'asc' } },
          tags: { orderBy: { position: 'asc' }, select: { tag: true } },
          authors: { orderBy: { position: 'asc' }, select: { author: true } },
        },
      }),
    tags: () => server.prisma.tag.findMany({ where, orderBy: { id: 'asc' } }),
    authors: () => server.prisma.author.findMany({ where, orderBy: { id: 'asc' } }),
    async slugsByTitle() {
      return Object.fromEntries((await server.prisma.post.findMany({ where })).map((post) => [post.title, post.slug]));
    },
    read: async (selection: string) =>
      (await server.data(`{ publication(slug: "${slug}") { ${selection} } }`)).publication,
  };
}
