import { join } from 'node:path';
import fc from 'fast-check';
import { expect, it } from 'vitest';
import { encodeGlobalId } from '../../src/core/global-id.js';
import { completeHtml } from '../../src/features/assets/html.js';
import { renderBody } from '../../src/features/content/html/index.js';
import { exportPublication } from '../../src/features/transfer/export/export-publication.js';
import { importPath } from '../../src/features/transfer/import/import-path.js';
import { contentType, defineProject, field } from '../../src/index.js';
import { connect } from '../../src/platform/postgres/connect.js';
import { serverForTest } from '../limits/support.js';
import { seedMember } from '../support/auth.js';
import { writerOf } from '../support/kitchen.js';
import { codesOf, issuePathsOf, useServer } from '../support/server.js';
import { newLibrary, picture, useFolder } from './support.js';

const project = defineProject({
  fields: { Tag: { icon: field.asset() } },
  types: [
    contentType('Album', {
      plural: 'albums',
      fields: {
        front: field.asset({ required: true, reverse: 'albums' }),
        photos: field.asset({ many: true }),
        parts: field.blocks({
          prose: field.group({ text: field.markdown() }),
          file: field.group({ file: field.asset() }),
        }),
      },
    }),
  ],
});
const dataDir = useFolder();
const server = useServer({ CATCHWORD_DATA_DIR: dataDir, CATCHWORD_WORKER: 'off' }, { project });

async function newSite() {
  const library = await newLibrary(server);
  const { site, editor, read } = library;
  let count = 0;
  return {
    ...library,
    ...writerOf(editor, encodeGlobalId('Publication', site.id)),
    drawing: (query = {}) =>
      library.upload(`<svg viewBox="0 0 30 20"><!-- ${count++} --></svg>`, { name: 'a.svg', ...query }),
    show: async (id: string, fields: string, client = server) =>
      (await client.data(`{ node(id: "${id}") { ${fields} } }`)).node,
    usesOf: async (asset: { id: string }) =>
      (await read(asset, 'uses { nodes { place subject { id } } }')).uses.nodes.map(
        ({ place, subject }: any) => `${place} ${subject?.id}`,
      ),
  };
}

it('gives images in html absolute addresses, a size and a srcset, under whichever public URL', async () => {
  const { upload, publish, change, show } = await newSite();
  const photo = await upload(await picture().jpeg().toBuffer(), { name: 'press.jpg' });
  const foreign = `https://other.example/assets/${'0'.repeat(32)}/a.jpg`;
  const markdown = `![A press](${photo.url}) [Get it](${photo.url}) ![](${foreign}) \`src="${new URL(photo.url).pathname}"\``;
  const id = await publish('post', { title: 'Pictured', markdown, coverImageId: photo.id });
  const fields = '... on Post { html markdown coverImageUrl coverImage { url width } }';
  const expected = (url: string) => ({
    markdown,
    html:
      `<p><img src="${url}" alt="A press" width="900" height="600" ` +
      `srcset="${url}?w=400&amp;format=webp 400w, ${url}?w=800&amp;format=webp 800w, ${url}?w=1024&amp;format=webp 900w" ` +
      `sizes="(max-width: 900px) 100vw, 900px" /> <a href="${url}">Get it</a> <img src="${foreign}" alt="" /> ` +
      `<code>src="${new URL(photo.url).pathname}"</code></p>`,
    coverImageUrl: url,
    coverImage: { url, width: 900 },
  });
  expect(await show(id, fields)).toEqual(expected(photo.url));

  const env = { DATABASE_URL: server.databaseUrl, CATCHWORD_DATA_DIR: join(dataDir, 'moved'), CATCHWORD_WORKER: 'off' };
  const moved = await serverForTest({ ...env, CATCHWORD_PUBLIC_URL: 'http://example.com/cms' }, { project });
  // As a form does it, with all that it has read.
  await change('post', 'Update', { id, markdown, coverImageId: photo.id, coverImageUrl: photo.url });
  expect(await show(id, fields, moved)).toEqual(expected(photo.url.replace(server.origin, 'http://example.com/cms')));
});

const KEY = `/assets/${'a'.repeat(32)}`;

it.each([
  [
    `<img src="${KEY}-300x200/a.png" width="150" />`,
    `<img src="B${KEY}-300x200/a.png" width="150" height="100" srcset="B${KEY}-300x200/a.png?w=320&amp;format=webp 300w" sizes="(max-width: 150px) 100vw, 150px" />`,
  ],
  [`<img src="${KEY}-30x20s/a.gif" />`, `<img src="B${KEY}-30x20s/a.gif" width="30" height="20" />`],
  [`<img src="${KEY}-30x20s/a.gif" width="50%" />`, `<img src="B${KEY}-30x20s/a.gif" width="50%" />`],
  [`<img src="${KEY}-30x20/a.png?w=64" />`, `<img src="B${KEY}-30x20/a.png?w=64" />`],
  [`<source srcset="${KEY}/a 1x, ${KEY}/b 2x" />`, `<source srcset="B${KEY}/a 1x, B${KEY}/b 2x" />`],
  [`<video poster="${KEY}/a" title="${KEY}/a"></video>`, `<video poster="B${KEY}/a" title="${KEY}/a"></video>`],
  [`${KEY}/a <b>${KEY}/a</b> <a href="${KEY}/a">`, `${KEY}/a <b>${KEY}/a</b> <a href="B${KEY}/a">`],
  ['<img src="/assets/img/logo.png" />', '<img src="/assets/img/logo.png" />'],
])('completes %s', (stored, complete) => {
  expect(completeHtml(stored, 'B')).toBe(complete);
});

it('completes any body into HTML that the sanitizer has nothing to remove from', () => {
  const parts = [
    '<img ',
    '<a ',
    'src=',
    'alt=',
    'href=',
    'width=',
    '"',
    "'",
    ' ',
    '>',
    ', ',
    '$&',
    '12',
    'onerror=x',
    `${KEY}-900x600/a`,
  ];
  const bodies = fc.array(fc.constantFrom(...parts, `<img src="${KEY}-900x600/a`), { maxLength: 25, size: 'max' });
  const property = fc.property(bodies, (body) => {
    const complete = completeHtml(renderBody({ html: body.join('') }).html, 'https://example.com');
    expect(renderBody({ html: complete }).html).toBe(complete);
  });
  fc.assert(property, { seed: 17, numRuns: 500 });
});

it('takes as a cover only an image of the same publication', async () => {
  const { upload, drawing, draft, mutate, editor } = await newSite();
  const [cover, text, foreign] = [await drawing(), await upload('text'), await (await newSite()).drawing()];
  const id = await draft('post', { title: 'Covered', markdown: '', coverImageUrl: cover.url });
  const update = (input: object) => mutate('postUpdate', { id, ...input }, 'post { coverImageUrl coverImage { id } }');
  const other = 'https://example.com/a.png';
  for (const input of [
    { coverImageId: text.id },
    { coverImageId: foreign.id },
    { coverImageId: cover.id, coverImageUrl: other },
  ]) {
    expect(issuePathsOf(await update(input))).toEqual(['input.coverImageId']);
  }
  const after = async (input: object) => (await update(input)).data.postUpdate.post;
  expect(await after({ title: 'Renamed' })).toEqual({ coverImageUrl: cover.url, coverImage: { id: cover.id } });
  expect(await after({ coverImageId: null })).toEqual({ coverImageUrl: null, coverImage: null });
  expect(await after({ coverImageId: null, coverImageUrl: other })).toEqual({ coverImageUrl: other, coverImage: null });
  expect((await editor.data(`{ node(id: "${id}") { ... on Post { version } } }`)).node.version).toBe(4);
});

it("serves a project's own fields, and hides a private file in them from the public", async () => {
  const { drawing, publish, show, mutate, site, editor, usesOf } = await newSite();
  const [front, secret, inText] = [await drawing(), await drawing({ private: 'true' }), await drawing()];
  const parts = [{ prose: { text: `![](${inText.url})` } }, { file: { fileId: secret.id } }];
  const id = await publish('album', { frontId: front.id, photosIds: [secret.id, front.id], parts });
  const fields = `... on Album { front { url custom { albums { totalCount } } } photos { nodes { id } }
    parts { ... on AlbumPartsProse { text { html } } ... on AlbumPartsFile { file { id } } } }`;
  expect(await show(id, fields)).toEqual({
    front: { url: front.url, custom: { albums: { totalCount: 1 } } },
    photos: { nodes: [{ id: front.id }] },
    parts: [{ text: { html: `<p><img src="${inText.url}" alt="" width="30" height="20" /></p>` } }, { file: null }],
  });
  expect((await show(id, fields, editor as never)).photos.nodes).toHaveLength(2);
  for (const asset of [front, secret, inText]) expect(await usesOf(asset)).toContain(`CURRENT ${id}`);

  const foreign = await (await newSite()).drawing();
  const publicationId = encodeGlobalId('Publication', site.id);
  expect(issuePathsOf(await mutate('albumCreate', { publicationId, frontId: foreign.id }))).toEqual(['input.frontId']);
  const required = await mutate('assetDelete', { id: front.id, force: true });
  expect(required.errors![0].extensions).toMatchObject({ code: 'CONFLICT', fields: ['Album.front'] });
});

it('shows the address of a cover, a logo or an avatar only while the caller sees the asset', async () => {
  const { drawing, draft, publish, change, mutate, show, site, editor } = await newSite();
  const asset = await drawing();
  const authorIds = [await draft('author', { name: 'Ada', avatarUrl: asset.url })];
  const id = await publish('post', { title: 'Covered', markdown: '', coverImageId: asset.id, authorIds });
  const foreign = `https://other.example${KEY}/a.png`;
  const data = { logoUrl: new URL(asset.url).pathname, iconUrl: foreign };
  await server.prisma.publication.update({ where: { id: site.id }, data });
  const fields = '... on Post { coverImageUrl authors { avatarUrl } publication { logoUrl iconUrl } }';
  const showing = (url: string | null) => ({
    coverImageUrl: url,
    authors: [{ avatarUrl: url }],
    publication: { logoUrl: url, iconUrl: foreign },
  });
  expect(await show(id, fields)).toEqual(showing(asset.url));

  await change('asset', 'Update', { id: asset.id, isPrivate: true });
  expect([await show(id, fields), await show(id, fields, editor as never)]).toEqual([
    showing(null),
    showing(asset.url),
  ]);
  const coversFor = async (client) =>
    (
      await show(id, '... on Post { revisions(first: 1) { nodes { values { field value } } } }', client)
    ).revisions.nodes[0].values.filter(({ field }) => field === 'coverImageUrl');
  expect(await coversFor(editor)).toEqual([{ field: 'coverImageUrl', value: data.logoUrl }]);
  expect(await coversFor(await editor.key({ scopes: ['drafts:read'] }))).toEqual([
    { field: 'coverImageUrl', value: null },
  ]);

  await mutate('assetDelete', { id: asset.id, force: true });
  expect(await show(id, fields, editor as never)).toEqual(showing(null));
});

it('lets no cover go live whose asset has been deleted', async () => {
  const { drawing, publish, change, mutate, show } = await newSite();
  const [live, pending] = [await drawing(), await drawing()];
  const id = await publish('post', { title: 'Live', markdown: '', coverImageId: live.id });
  await change('post', 'DraftSave', { id, title: 'Next', coverImageId: pending.id });
  await mutate('assetDelete', { id: pending.id, force: true });
  expect(issuePathsOf(await mutate('postDraftPublish', { id }))).toEqual(['input.coverImageUrl']);
  const coverImageUrl = new URL(pending.url).pathname;
  expect(issuePathsOf(await mutate('postUpdate', { id, coverImageUrl }))).toEqual(['input.coverImageUrl']);
  await change('post', 'DraftSave', { id, coverImageId: live.id });
  await change('post', 'DraftPublish', { id });
  expect(await show(id, '... on Post { title coverImageUrl }')).toEqual({ title: 'Next', coverImageUrl: live.url });
});

it('counts an asset as used while a menu or a redirect leads to it', async () => {
  const { drawing, mutate, usesOf, site } = await newSite();
  const publicationId = encodeGlobalId('Publication', site.id);
  const inputs = {
    menu: (url: string) => ({ name: 'Files', items: [{ label: 'More', children: [{ label: 'Map', url }] }] }),
    redirect: (url: string) => ({ from: '/old/map.svg', url: new URL(url).pathname }),
  };
  for (const [noun, inputFor] of Object.entries(inputs)) {
    const asset = await drawing();
    const { data } = await mutate(`${noun}Create`, { publicationId, ...inputFor(asset.url) }, `${noun} { id }`);
    const { id } = data[`${noun}Create`][noun];
    expect(await usesOf(asset)).toEqual([`CURRENT ${id}`]);
    expect(codesOf(await mutate('assetDelete', { id: asset.id }))).toEqual(['CONFLICT']);
    await mutate(`${noun}Delete`, { id });
    expect(codesOf(await mutate('assetDelete', { id: asset.id }))).toEqual([]);
  }
});

it('names the item in the trash that holds an asset, to those who could read all of it', async () => {
  const { drawing, publish, mutate, show, site, editor } = await newSite();
  const asset = await drawing();
  const id = await publish('post', { title: 'Closed', markdown: `![](${asset.url})`, visibility: 'MEMBERS' });
  await mutate('postDelete', { id });
  const usesFor = async (client) =>
    (await show(asset.id, '... on Asset { uses { nodes { place subject { ... on Trash { subjectId } } } } }', client))
      .uses.nodes;
  expect(await usesFor(editor)).toContainEqual({ place: 'TRASH', subject: { subjectId: id } });
  expect(await usesFor(await seedMember(server, site, 'AUTHOR'))).toEqual([]);
  expect(await usesFor(await editor.key({ scopes: ['assets:read', 'drafts:read', 'posts:write'] }))).toEqual([]);
});

it('knows where an asset is used, and deletes one in use only by force', async () => {
  const { drawing, draft, change, mutate, usesOf, site } = await newSite();
  const asset = await drawing();
  const tag = await draft('tag', { name: 'Printing', custom: { iconId: asset.id } });
  const author = await draft('author', { name: 'Ada', avatarUrl: asset.url });
  const post = await draft('post', { title: 'Linked', markdown: `[A file](${asset.url})` });
  await (await newSite()).draft('post', { title: 'Elsewhere', markdown: `![](${asset.url})` });
  expect(await usesOf(asset)).toEqual(expect.arrayContaining([tag, author, post].map((id) => `CURRENT ${id}`)));
  expect((await usesOf(asset)).filter((use: string) => use.startsWith('CURRENT'))).toHaveLength(3);

  const colleague = await seedMember(server, site, 'AUTHOR');
  const seen = await colleague.data(
    `{ node(id: "${asset.id}") { ... on Asset { uses { nodes { subject { id } } } } } }`,
  );
  expect(JSON.stringify(seen)).not.toContain(post);

  await change('author', 'Update', { id: author, avatarUrl: null });
  await mutate('tagDelete', { id: tag });
  expect((await usesOf(asset)).filter((use: string) => use.startsWith('CURRENT'))).toEqual([`CURRENT ${post}`]);
  expect(codesOf(await mutate('assetDelete', { id: asset.id }))).toEqual(['CONFLICT']);
  expect((await fetch(asset.url)).status).toBe(200);
  expect(codesOf(await mutate('assetDelete', { id: asset.id, force: true }))).toEqual([]);
  expect((await fetch(asset.url)).status).toBe(404);
});

it('counts an asset as used while a revision has it', async () => {
  const { drawing, draft, change, mutate, usesOf, site } = await newSite();
  const [inBody, cover, inField, kept] = [await drawing(), await drawing(), await drawing(), await drawing()];
  const post = await draft('post', { title: 'First', markdown: `![](${inBody.url})`, coverImageId: cover.id });
  const album = await draft('album', { frontId: inField.id });
  // Somebody else, so that the change is a revision of its own.
  const colleague = writerOf(await seedMember(server, site, 'EDITOR'), '');
  await colleague.change('post', 'Update', { id: post, markdown: 'No picture', coverImageId: null });
  await colleague.change('album', 'Update', { id: album, frontId: kept.id });
  await change('post', 'Update', { id: post, title: 'Third' });
  for (const [asset, id] of [
    [inBody, post],
    [cover, post],
    [inField, album],
  ]) {
    expect(await usesOf(asset)).toEqual([`REVISION ${id}`]);
    expect((await mutate('assetDelete', { id: asset.id })).errors![0].message).toContain('still used in revisions.');
  }
  await server.prisma.revision.deleteMany({ where: { publicationId: site.id } });
  expect(codesOf(await mutate('assetDelete', { id: inBody.id }))).toEqual([]);
});

it('counts an asset as used in pending changes and in the trash, and shows a pending cover in the draft view', async () => {
  const { drawing, publish, change, mutate, usesOf, editor, show } = await newSite();
  const [live, pending] = [await drawing(), await drawing()];
  const id = await publish('post', { title: 'Live', markdown: '', coverImageId: live.id });
  await change('post', 'DraftSave', { id, markdown: `![](${pending.url})`, coverImageId: pending.id });
  expect(await usesOf(pending)).toContain(`PENDING_CHANGES ${id}`);
  const fields = '... on Post { html coverImage { id } }';
  expect(await show(id, fields)).toEqual({ html: '', coverImage: { id: live.id } });
  const inDraft = server.with({ ...editor.headers, 'Catchword-View': 'draft' });
  expect(await show(id, fields, inDraft as never)).toEqual({
    html: expect.stringContaining(`src="${pending.url}"`),
    coverImage: { id: pending.id },
  });

  const placesOf = async (asset: { id: string }) =>
    (await mutate('assetDelete', { id: asset.id })).errors?.[0].extensions.places;
  await mutate('postDelete', { id });
  expect(await placesOf(live)).toEqual(['REVISION', 'TRASH']);
  await mutate('postRestore', { id });
  expect(await placesOf(live)).toEqual(['CURRENT', 'REVISION']);
  await mutate('postDelete', { id });
  expect(codesOf(await mutate('postPurge', { id }))).toEqual([]);
  expect([await placesOf(live), await placesOf(pending)]).toEqual([undefined, undefined]);
});

it("points a copy's fields and covers at the copy's own assets", async () => {
  const { drawing, publish, site, usesOf } = await newSite();
  const asset = await drawing();
  await publish('album', { frontId: asset.id, parts: [{ prose: { text: `![](${asset.url})` } }] });
  await publish('post', { title: 'Covered', markdown: '', coverImageId: asset.id });
  const [path, before] = [join(dataDir, 'site.jsonl'), await usesOf(asset)];
  await exportPublication(server.platform, { publicationSlug: site.slug, out: path });
  await importPath(server.platform, { path, publicationSlug: 'copy' });
  const { albums, posts } = (
    await server.data(`{ publication(slug: "copy") { posts { nodes { coverImage { url } } }
      albums { nodes { front { url } parts { ... on AlbumPartsProse { text { html } } } } } } }`)
  ).publication;
  const { url } = albums.nodes[0].front;
  expect(url).not.toBe(asset.url);
  expect([posts.nodes[0].coverImage.url, albums.nodes[0].parts[0].text.html]).toEqual([
    url,
    expect.stringContaining(url),
  ]);
  const copy = await server.prisma.asset.findFirstOrThrow({ where: { publication: { slug: 'copy' } } });
  expect(await server.prisma.assetUse.count({ where: { assetId: copy.id, place: 'CURRENT' } })).toBe(2);
  expect(await usesOf(asset)).toEqual(before);
});

it('makes a deletion wait for a writer that is adding a use, and then refuses it', async () => {
  const { drawing, mutate, site } = await newSite();
  const [asset, post] = [await drawing(), await site.post()];
  const writer = await connect(server.databaseUrl);
  await writer.query('BEGIN');
  await writer.query('UPDATE posts SET cover_image_url = $1 WHERE id = $2', [asset.url, post.id]);
  const deleting = mutate('assetDelete', { id: asset.id });
  const waiting = 'SELECT 1 FROM pg_locks WHERE pg_backend_pid() = ANY(pg_blocking_pids(pid))';
  await expect.poll(async () => (await writer.query(waiting)).rowCount).toBeGreaterThan(0);
  await writer.query('COMMIT').finally(() => writer.end());
  expect(codesOf(await deleting)).toEqual(['CONFLICT']);
});
