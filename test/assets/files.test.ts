import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { rmSync, utimesSync, writeFileSync } from 'node:fs';
import { request } from 'node:http';
import { join } from 'node:path';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { encodeGlobalId } from '../../src/core/global-id.js';
import { storedAddressOf } from '../../src/features/assets/addresses.js';
import { collectFiles, FILES_LOCK } from '../../src/features/assets/files/collect.js';
import { renderBody } from '../../src/features/content/html/index.js';
import { connect } from '../../src/platform/postgres/connect.js';
import { compile, sql } from '../../src/platform/postgres/sql.js';
import { serverForTest, stoppedClock } from '../limits/support.js';
import { bearer, seedMember, seedUser } from '../support/auth.js';
import { codesOf, useServer } from '../support/server.js';
import { newSigner } from '../support/signing.js';
import { bytesOf, filesOf, newLibrary, useFolder } from './support.js';

const clock = stoppedClock();
const dataDir = useFolder();
const server = useServer(
  {
    CATCHWORD_DATA_DIR: dataDir,
    CATCHWORD_WORKER: 'off',
    CATCHWORD_MAX_ASSET_BYTES: '5000000',
    CATCHWORD_ASSET_QUOTA_BYTES: '8000000',
    CATCHWORD_RESPONSE_CACHE: 'on',
    CATCHWORD_CSP: 'report-only',
  },
  { clock },
);
const collect = () => collectFiles.run(server.platform, undefined, new AbortController().signal);

async function* inPieces(count: number) {
  for (let piece = 0; piece < count; piece++) yield randomBytes(100_000);
}

describe('an upload', () => {
  it('comes back byte for byte, at an address that caches keep', async () => {
    const { upload, read } = await newLibrary(server);
    const body = Buffer.concat([Buffer.from('%PDF-1.7\n'), randomBytes(4_000_000)]);
    const asset = await upload(body, { name: 'C:\\Menus\\Café "1".pdf', caption: 'Lunch' });
    expect(asset.status).toBe(201);
    expect(asset.url).toMatch(/\/assets\/[0-9a-f]{32}\/Caf%C3%A9-1\.pdf$/);
    expect(await read(asset, 'name mimeType size caption width srcSet signedUrl url(width: 400)')).toEqual({
      name: 'Café "1".pdf',
      mimeType: 'application/pdf',
      size: body.length,
      caption: 'Lunch',
      width: null,
      srcSet: null,
      signedUrl: null,
      url: asset.url,
    });
    const response = await fetch(asset.url, { headers: bearer('stale') });
    expect((await bytesOf(response)).equals(body)).toBe(true);
    expect(Object.fromEntries(response.headers)).toMatchObject({
      'cache-control': 'public, max-age=31536000, immutable',
      'content-disposition': `inline; filename="Caf_ \\"1\\".pdf"; filename*=UTF-8''Caf%C3%A9%20%221%22.pdf`,
      'cross-origin-resource-policy': 'cross-origin',
    });
    const again = await fetch(asset.url, { headers: { 'If-None-Match': response.headers.get('etag')! } });
    expect(again.status).toBe(304);
    const head = await fetch(asset.url, { method: 'HEAD' });
    expect(head.headers.get('content-length')).toBe(String(body.length));
  });

  it.each([
    [{ Range: 'bytes=2-4' }, 206, '234', 'bytes 2-4/10'],
    [{ Range: 'bytes=7-99' }, 206, '789', 'bytes 7-9/10'],
    [{ Range: 'bytes=-2' }, 206, '89', 'bytes 8-9/10'],
    [{ Range: 'bytes=-20' }, 206, '0123456789', 'bytes 0-9/10'],
    [{ Range: 'bytes=0-1,5-6' }, 200, '0123456789', null],
    [{ Range: 'lines=1-2' }, 200, '0123456789', null],
    [{ Range: 'bytes=2-4', 'If-Range': '"other"' }, 200, '0123456789', null],
    [{ Range: 'bytes=10-' }, 416, expect.stringContaining('RANGE_NOT_SATISFIABLE'), 'bytes */10'],
  ])('answers %o with %i', async (headers, status, text, range) => {
    const { url } = await (await newLibrary(server)).upload('0123456789');
    const response = await fetch(url, { headers });
    expect([response.status, await response.text(), response.headers.get('content-range')]).toEqual([
      status,
      text,
      range,
    ]);
  });

  it.each([
    ['<!DOCTYPE html><script>alert(1)</script>', 'text/html', 'attachment'],
    ['\ufeff<?xml version="1.0"?>\n<!-- a -->\n<svg viewBox="0 0 24 12"><script/></svg>', 'image/svg+xml', 'inline'],
    ['<?xml version="1.0"?><x:svg xmlns:x="http://www.w3.org/2000/svg"/>', 'application/xml', 'attachment'],
    ['BMW,3\r\nŠkoda,4\r\n', 'text/plain', 'inline'],
    ['\0\u0001\u0002\u0003', 'application/octet-stream', 'attachment'],
  ])('takes the type of %j from its bytes, and serves it in a sandbox', async (body, mimeType, disposition) => {
    const { upload, read, editor } = await newLibrary(server);
    const asset = await upload(body, { name: 'photo.png' }, { ...editor.headers, 'Content-Type': 'image/png' });
    expect(await read(asset, 'mimeType width')).toEqual({ mimeType, width: mimeType.includes('svg') ? 24 : null });
    const { headers } = await fetch(asset.url);
    expect(headers.get('content-type')).toContain(mimeType);
    expect(headers.get('content-disposition')).toContain(disposition);
    expect(headers.get('content-security-policy')).toMatch(/^default-src 'none';.* sandbox$/);
    expect(headers.get('x-content-type-options')).toBe('nosniff');
  });

  it('is stored once for each content, and removed with the last asset that has it', async () => {
    const [here, there] = [await newLibrary(server), await newLibrary(server)];
    await collect();
    const [body, before] = [randomBytes(1000), filesOf(server)];
    const retries = await Promise.all([1, 2, 3].map(() => here.upload(body)));
    const [renamed, elsewhere] = [await here.upload(body, { name: 'other' }), await there.upload(body)];
    expect(new Set([...retries, renamed, elsewhere].map(({ id }) => id)).size).toBe(3);
    expect(filesOf(server)).toHaveLength(before.length + 1);

    for (const { id } of [retries[0], renamed]) await here.mutate('assetDelete', { id });
    await collect();
    expect([(await fetch(renamed.url)).status, (await fetch(elsewhere.url)).status]).toEqual([404, 200]);

    const backup = await connect(server.databaseUrl);
    await backup.query(compile(sql`SELECT pg_advisory_lock_shared(${FILES_LOCK})`));
    await server.prisma.publication.delete({ where: { id: there.site.id } });
    await collect();
    expect(filesOf(server)).toHaveLength(before.length + 1);
    await backup.query('SELECT pg_advisory_unlock_all()').finally(() => backup.end());
    const leftOver = join(dataDir, 'files/incoming/of-a-killed-process');
    writeFileSync(leftOver, 'half');
    utimesSync(leftOver, 0, 0);
    await collect();
    expect(filesOf(server)).toEqual(before);
  });

  it('is removed although other files are being removed at the same time', async () => {
    const { upload, mutate } = await newLibrary(server);
    const before = filesOf(server);
    for (let count = 0; count < 4; count++) await mutate('assetDelete', { id: (await upload(randomBytes(100))).id });
    const digests = filesOf(server).flatMap((file) => (before.includes(file) ? [] : [file.slice(-64)]));
    await Promise.all(
      digests.map((digest) => collectFiles.run(server.platform, { digest }, new AbortController().signal)),
    );
    expect([digests.length, filesOf(server)]).toEqual([4, before]);
  });

  it('is refused with its cause, and leaves nothing behind', async () => {
    const { upload, editor, site, addressFor } = await newLibrary(server);
    const before = filesOf(server);
    const form = new FormData();
    form.set('file', new Blob(['text']));
    const refusals: [() => Promise<any>, number, string][] = [
      [() => upload(''), 400, 'empty'],
      [() => upload('x', { name: ' ' }), 400, 'name: Must not be blank'],
      [() => upload('x', { name: 'a\r\nb' }), 400, 'name: Must be one line'],
      [() => upload('x', { privat: 'true' }), 400, 'privat'],
      [() => upload('x', { private: 'perhaps' }), 400, 'private: Must be true or false'],
      [() => upload('x', { publication: 'nowhere' }), 404, 'No such Publication'],
      [() => upload(form), 415, 'not in a form'],
      [() => upload(randomBytes(5_000_001)), 413, 'over the limit of 5000000'],
      [() => upload(inPieces(60)), 413, 'over the limit of 5000000'],
    ];
    for (const [send, status, cause] of refusals) {
      expect(await send()).toMatchObject({ status, detail: expect.stringContaining(cause) });
    }

    const cut = request(addressFor(), { method: 'POST', headers: { ...editor.headers, 'Content-Length': 900_000 } });
    cut.on('error', () => {}).write(randomBytes(300_000));
    await expect.poll(() => filesOf(server).length).toBe(before.length + 1);
    cut.destroy();
    await expect.poll(() => filesOf(server)).toEqual(before);
    expect(await server.prisma.asset.count({ where: { publicationId: site.id } })).toBe(0);
    expect(server.logs.filter(({ level }) => level >= 50)).toEqual([]);
  });

  it("keeps to the publication's quota, also when several arrive at once", async () => {
    const { upload, editor, site } = await newLibrary(server);
    const answers = await Promise.all([1, 2, 3, 4].map(() => upload(inPieces(30))));
    expect(answers.map(({ status }) => status).sort()).toEqual([201, 201, 413, 413]);
    const before = filesOf(server);
    expect(await upload(inPieces(30))).toMatchObject({ limit: 'assetQuota', maximum: 8_000_000 });
    expect(filesOf(server)).toEqual(before);
    const { publication } = await editor.data(`{ publication(slug: "${site.slug}") { assetQuota { usedBytes } } }`);
    expect(publication.assetQuota.usedBytes).toBe(6_000_000);
  });

  it('needs assets:write in that publication, by any kind of credential', async () => {
    const { upload, editor, site, addressFor } = await newLibrary(server);
    const signer = newSigner();
    const signing = await editor.key({ publicKey: signer.publicKey });
    const large = 'signed '.repeat(600_000);
    const signed = async (body: string) => ({ ...signing.headers, ...(await signer.sign(addressFor(), body)) });
    const outsider = await seedMember(server, (await newLibrary(server)).site, 'OWNER');
    const outcomes: [Record<string, string>, string | number][] = [
      [{}, 'UNAUTHENTICATED'],
      [bearer('nonsense'), 'UNAUTHENTICATED'],
      [(await editor.expiredSession()).headers, 'TOKEN_EXPIRED'],
      [(await editor.revokedKey()).headers, 'UNAUTHENTICATED'],
      [(await editor.key({ scopes: ['posts:write'] })).headers, 'FORBIDDEN'],
      [(await seedMember(server, site, 'READER')).headers, 'FORBIDDEN'],
      [outsider.headers, 'FORBIDDEN'],
      [signing.headers, 'UNAUTHENTICATED'],
      [await signed('another body'), 'UNAUTHENTICATED'],
    ];
    for (const [headers, code] of outcomes) expect((await upload('text', {}, headers)).code).toBe(code);
    expect(await server.prisma.asset.count({ where: { publicationId: site.id } })).toBe(0);
    const denials = await server.prisma.auditEntry.findMany({
      where: { publicationId: site.id, action: 'access.denied' },
    });
    expect(denials.map(({ reason }) => reason)).toContain(
      'POST /assets: You do not hold the permission assets:write here.',
    );

    expect((await upload(large, {}, await signed(large))).status).toBe(201);
    expect((await upload('text', {}, (await seedMember(server, site, 'AUTHOR')).headers)).status).toBe(201);
  });

  it("is paid for from the key's budget", async () => {
    const { upload, editor } = await newLibrary(server);
    const { headers } = await editor.key({ rateLimit: 500 });
    expect((await upload(inPieces(20), {}, headers)).headers.get('ratelimit')).toContain('r=100;');
    expect((await upload('more', {}, headers)).status).toBe(429);
  });
});

it('gives a private file only for a credential that may read it, or for an address that has not expired', async () => {
  const { upload, read, site, mutate } = await newLibrary(server);
  const [asset, other] = [await upload('The book', { private: 'true' }), await upload('Another', { private: 'true' })];
  const [reader, stranger] = [await seedMember(server, site, 'READER'), await seedUser(server)];
  const statusOf = async (url: string, headers = {}) => (await fetch(url, { headers })).status;
  expect([await statusOf(asset.url), await statusOf(asset.url, stranger.headers)]).toEqual([404, 404]);
  const response = await fetch(asset.url, { headers: reader.headers });
  expect([await response.text(), response.headers.get('cache-control')]).toEqual(['The book', 'private, no-cache']);

  const { signedUrl } = await read(asset, 'signedUrl(seconds: 30)');
  expect(await (await fetch(signedUrl)).text()).toBe('The book');
  expect(await statusOf(other.url + new URL(signedUrl).search)).toBe(403);
  clock.advance(32);
  expect(await (await fetch(signedUrl)).json()).toMatchObject({
    status: 403,
    detail: expect.stringContaining('expired'),
  });
  expect(JSON.stringify(server.logs)).not.toContain(new URL(signedUrl).searchParams.get('signature'));
  await mutate('assetUpdate', { id: asset.id, isPrivate: false });
  expect(await statusOf(asset.url)).toBe(200);
});

it('lists assets and their events for staff alone', async () => {
  const { upload, editor, site } = await newLibrary(server);
  for (const [name, body] of Object.entries({ 'Logo.svg': '<svg/>', 'logo.txt': 'a', 'notes.txt': 'b' })) {
    await upload(body, { name });
    clock.advance(1);
  }
  const ask = (fields: string) => `{ publication(slug: "${site.slug}") { ${fields} } }`;
  const names = async (filter: string) =>
    (await editor.data(ask(`assets(filter: {${filter}}) { nodes { name } }`))).publication.assets.nodes.map(
      ({ name }: any) => name,
    );
  expect(await names('name: "LOGO"')).toEqual(['logo.txt', 'Logo.svg']);
  expect(await names('mimeType: "image/"')).toEqual(['Logo.svg']);
  expect(codesOf(await server.send(ask('assets { totalCount }')))).toEqual(['UNAUTHENTICATED']);
  const events = ask('events { nodes { type } }');
  expect((await server.data(events)).publication.events.nodes).toEqual([]);
  expect((await editor.data(events)).publication.events.nodes).toEqual(Array(3).fill({ type: 'ASSET_CREATED' }));
});

it("caches no address under another caller's Host", async () => {
  const { id, url } = await (await newLibrary(server)).upload('cached');
  const query = `{ node(id: "${id}") { ... on Asset { url } } }`;
  const first = request(`${server.url}?${new URLSearchParams({ query })}`, { headers: { Host: 'other.example' } });
  (await once(first.end(), 'response'))[0].resume();
  expect((await server.data(query)).node.url).toBe(url);
});

it('tells the operator, and not the caller, which file the storage has lost', async () => {
  const before = filesOf(server);
  const { url } = await (await newLibrary(server)).upload(randomBytes(100));
  const key = filesOf(server).find((file) => !before.includes(file))!;
  rmSync(join(dataDir, 'files', key));
  const response = await fetch(url);
  expect([response.status, response.headers.get('cache-control')]).toEqual([503, 'no-store']);
  expect(await response.text()).not.toContain(key);
  expect(server.logs.find(({ level }) => level === 50).msg).toContain(key);
});

it('serves under the path of the public URL, and removes the files of a deleted publication', async () => {
  const env = { CATCHWORD_DATA_DIR: join(dataDir, 'second'), CATCHWORD_PUBLIC_URL: 'http://example.com/cms' };
  const mounted = await serverForTest(env);
  const { upload, site } = await newLibrary(mounted, `${mounted.origin}/cms`);
  const { url } = await upload('Below a path');
  expect(url).toMatch(/^http:\/\/example\.com\/cms\/assets\//);
  expect(await (await fetch(url.replace('http://example.com', mounted.origin))).text()).toBe('Below a path');

  const input = `{ id: "${encodeGlobalId('Publication', site.id)}", confirmSlug: "${site.slug}" }`;
  await (await seedMember(mounted, site, 'OWNER')).data(
    `mutation { publicationDelete(input: ${input}) { __typename } }`,
  );
  await expect.poll(() => filesOf(mounted)).toEqual([]);
});

it('takes and gives files through `fetch` of the app, where there is no port', async () => {
  const { editor, site } = await newLibrary(server);
  const [address, body] = [`https://host.example/assets?publication=${site.slug}&name=a.bin`, randomBytes(300_000)];
  const created = await server.app.fetch(new Request(address, { method: 'POST', headers: editor.headers, body }));
  const { id, url } = (await created.json()) as any;
  expect(url).toMatch(/^https:\/\/host\.example\/assets\//);
  expect((await bytesOf(await server.app.fetch(new Request(url)))).equals(body)).toBe(true);
  const { data } = await server.app.execute<any>({ query: `{ node(id: "${id}") { ... on Asset { url } } }` });
  expect(data.node.url).toBe(new URL(url).pathname);
});

it('gives any name an address that Markdown, HTML and URL parsers leave as it is', () => {
  const property = fc.property(fc.string({ unit: 'grapheme', minLength: 1 }), (name) => {
    const address = storedAddressOf({ id: '0'.repeat(32), name, width: 8, height: 6, isResizable: true });
    expect(new URL(address, 'https://example.com').pathname).toBe(address);
    expect(renderBody({ markdown: `![](${address})` }).html).toContain(`src="${address}"`);
  });
  fc.assert(property, { seed: 17 });
});
