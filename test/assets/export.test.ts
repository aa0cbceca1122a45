import { randomBytes } from 'node:crypto';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, expect, it } from 'vitest';
import { exportPublication } from '../../src/features/transfer/export/export-publication.js';
import { importPath } from '../../src/features/transfer/import/import-path.js';
import { serverForTest } from '../limits/support.js';
import { unique } from '../support/seed.js';
import { useServer } from '../support/server.js';
import { bytesOf, filesOf, newLibrary, picture, useFolder } from './support.js';

const folder = useFolder();
const server = useServer({ CATCHWORD_DATA_DIR: join(folder, 'original'), CATCHWORD_WORKER: 'off' });
const path = join(folder, 'site.jsonl');
const book = randomBytes(300_000);
let library: Awaited<ReturnType<typeof newLibrary>>;
let photo: { id: string; url: string };

async function exported({ platform }: typeof server, publicationSlug: string, out = join(folder, unique('export'))) {
  await exportPublication(platform, { publicationSlug, out });
  return readFileSync(out, 'utf8');
}

beforeAll(async () => {
  library = await newLibrary(server);
  const { upload, mutate, site } = library;
  photo = await upload(await picture().jpeg().toBuffer(), { name: 'press.jpg', alt: 'A press' });
  await mutate('assetUpdate', { id: photo.id, focalPoint: { x: 0.2, y: 1 } });
  await upload(book, { name: 'book.bin', private: 'true' });
  await upload(book, { name: 'sample.bin' });
  const address = new URL(photo.url).pathname;
  await site.post({ slug: 'hello', html: `<p><img src="${address}" /></p>`, markdown: `![](${address})` });
  await exported(server, site.slug, path);
});

it('moves assets to another server with their addresses, and a dry run stores none', async () => {
  const other = await serverForTest({ CATCHWORD_DATA_DIR: join(folder, 'other') });
  const importing = (dryRun: boolean) =>
    importPath(other.platform, { path, publicationSlug: library.site.slug, dryRun });
  expect(await importing(true)).toMatchObject({ assets: { created: 3 } });
  expect([filesOf(other), await other.prisma.storedFile.count()]).toEqual([[], 0]);
  await importing(false);
  expect(await exported(other, library.site.slug)).toBe(readFileSync(path, 'utf8'));
  const moved = await fetch(photo.url.replace(server.origin, other.origin));
  expect(await bytesOf(moved)).toEqual(await bytesOf(await fetch(photo.url)));
});

it('gives a copy on the same server assets of its own, once', async () => {
  const importing = () => importPath(server.platform, { path, publicationSlug: 'copy' });
  expect(await importing()).toMatchObject({ assets: { created: 3 } });
  expect(await importing()).toMatchObject({ assets: { created: 0, unchanged: 3 }, posts: { unchanged: 1 } });
  const inCopy = { where: { publication: { slug: 'copy' } } };
  const { id } = (await server.prisma.asset.findMany(inCopy)).find(({ name }) => name === 'press.jpg')!;
  const { html, markdown } = await server.prisma.post.findFirstOrThrow(inCopy);
  for (const body of [html, markdown]) expect(body).toContain(`/assets/${id.replaceAll('-', '')}-900x600/press.jpg`);
});

it('undoes edits when it is imported into its own publication', async () => {
  await library.mutate('assetUpdate', { id: photo.id, alt: null });
  const report = await importPath(server.platform, { path, publicationSlug: library.site.slug });
  expect(report.assets).toEqual({ created: 0, updated: 1, unchanged: 2 });
  expect(await library.read(photo, 'alt')).toEqual({ alt: 'A press' });
});

it('refuses an export whose bytes are damaged, and names the asset', async () => {
  const text = readFileSync(path, 'utf8');
  const lastBytes = text.split('\n').findLast((line) => line.startsWith('{"type":"bytes"'))!;
  const at = text.lastIndexOf(lastBytes);
  const withLast = (line: string) => text.slice(0, at) + line + text.slice(at + lastBytes.length);
  const faults = [
    [withLast(''), '"sample.bin" do not hold its 300000 bytes'],
    [withLast(`${lastBytes}\n${lastBytes}`), 'belong to no asset'],
    [withLast(lastBytes.replace(/base64":"[^"]{8}/, 'base64":"AAAAAAAA')), 'checksum'],
    [text.slice(0, at + 100), 'JSON'],
  ];
  for (const [content, cause] of faults) {
    writeFileSync(`${path}.bad.jsonl`, content!);
    await expect(importPath(server.platform, { path: `${path}.bad.jsonl`, publicationSlug: 'bad' })).rejects.toThrow(
      cause,
    );
  }
  expect(await server.prisma.publication.count({ where: { slug: 'bad' } })).toBe(0);
});
