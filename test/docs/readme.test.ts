import { execFile } from 'node:child_process';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { expect, it } from 'vitest';
import { item, newBlog, wxr } from '../imports/blog.js';
import { TEST_SECRET, useServer } from '../support/server.js';
import { blocksOf, ROOT } from './pages.js';
import { PASSWORD } from './variables.js';

const server = useServer();

it("imports a blog, owns it, queries it and writes to it by the README's own steps", async () => {
  const { folder, write } = newBlog(server);
  write('wordpress-export.xml', wxr([item(1, { title: 'Imported' })]));
  const blocks = blocksOf('README.md').flatMap(({ language, text }) => (language === 'sh' ? text : []));
  const indexOf = (words: string) => blocks.findIndex((text) => text.includes(words));
  const steps = blocks
    .slice(indexOf('catchword import'), indexOf('postPublish') + 1)
    .join('')
    .replaceAll('npx catchword', `"${process.execPath}" "${join(ROOT, 'dist/cli.js')}"`)
    .replaceAll(/http:\S+/g, server.url);
  const env = { PATH: process.env.PATH, DATABASE_URL: server.databaseUrl, CATCHWORD_SECRET: TEST_SECRET };
  const shell = promisify(execFile)('sh', ['-ec', steps], { env, cwd: folder });
  shell.child.stdin!.end(`${PASSWORD}\n`);
  const lines = (await shell).stdout.split('\n');

  const post = { slug: 'hello', status: 'PUBLISHED', html: expect.stringContaining('<em>first</em>') };
  expect(lines.filter((line) => line.startsWith('{')).map((line) => JSON.parse(line).data)).toEqual([
    { publication: { posts: { nodes: [{ title: 'Imported' }] } } },
    { postPublish: { post } },
  ]);
  const { publication } = await server.data(lines.find((line) => line.startsWith('  { publication'))!);
  expect(publication.posts.nodes).toMatchObject([{ title: 'Hello' }, { title: 'Imported' }]);
});
