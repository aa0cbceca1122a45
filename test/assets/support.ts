import { existsSync, mkdtempSync, readdirSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import sharp from 'sharp';
import { afterAll } from 'vitest';
import { seedMember } from '../support/auth.js';
import { seedPublication, unique } from '../support/seed.js';
import type { TestServer } from '../support/server.js';

/** A folder that is removed after the file's tests. */
export function useFolder() {
  const folder = mkdtempSync(join(tmpdir(), 'catchword-assets-'));
  afterAll(() => rmSync(folder, { recursive: true, force: true }));
  return folder;
}

/** Every file in a server's storage, scratch files included. */
export function filesOf({ platform }: TestServer) {
  const root = join(platform.config.dataDir, 'files');
  if (!existsSync(root)) return [];
  return readdirSync(root, { recursive: true, withFileTypes: true })
    .filter((entry) => entry.isFile())
    .map((entry) => join(entry.parentPath, entry.name).slice(root.length + 1))
    .sort();
}

let shade = 0;

/** Red on the left and blue on the right, and never the same bytes twice. */
export function picture(width = 900, height = 600) {
  const green = shade++ * 4;
  const half = { create: { width: width / 2, height, channels: 3, background: { r: 0, g: green, b: 255 } } } as const;
  return sharp({ create: { width, height, channels: 3, background: 'red' } })
    .composite([{ input: half, left: width / 2, top: 0 }])
    .removeAlpha();
}

export const bytesOf = async (response: Response) => Buffer.from(await response.arrayBuffer());

/** A publication with an editor, who uploads unless other headers are given. */
export async function newLibrary(server: TestServer, base = server.origin) {
  const site = await seedPublication(server);
  const editor = await seedMember(server, site, 'EDITOR');
  const addressFor = (query: object = {}) =>
    `${base}/assets?${new URLSearchParams({ publication: site.slug, name: 'file', ...query })}`;
  async function upload(body: any, query: object = {}, headers: Record<string, string> = editor.headers) {
    const response = await fetch(addressFor(query), { method: 'POST', body, headers, duplex: 'half' } as RequestInit);
    return { ...((await response.json()) as any), status: response.status, headers: response.headers };
  }
  const read = async ({ id }: { id: string }, fields: string) =>
    (await editor.data(`query ($id: ID!) { node(id: $id) { ... on Asset { ${fields} } } }`, { id })).node;
  const mutate = (name: string, input: object, fields = '__typename') =>
    editor.send(
      `mutation ($input: ${name[0]!.toUpperCase()}${name.slice(1)}Input!) { ${name}(input: $input) { ${fields} } }`,
      { input },
    );
  return { site, editor, addressFor, upload, read, mutate };
}

/** A row without a file. */
export async function seedAsset({ prisma }: TestServer, site: { id: string }, fields: object = {}) {
  const { digest } = await prisma.storedFile.create({ data: { digest: unique('digest') } });
  const data = { publicationId: site.id, digest, name: 'notes.txt', mimeType: 'text/plain', size: 1, ...fields };
  return prisma.asset.create({ data });
}
