import { beforeAll, describe, expect, test } from 'vitest';
import type { Field } from '../../src/core/field.js';
import { postDetails } from '../../src/features/transfer/import/post-details.js';
import { mutate } from '../releases/read-back.js';
import { seedUser } from '../support/auth.js';
import { type Client, useServer } from '../support/server.js';
import { change, lines, newBlog } from './blog.js';

const server = useServer();
let editor: Client;
beforeAll(async () => {
  editor = await seedUser(server, { isAdmin: true });
});

/** Two values, of which the first is not the default. */
function samplesOf(field: Field): [unknown, unknown] {
  if (field.kind === 'boolean') return [true, false];
  if (field.kind === 'enum') return [Object.keys(field.values).find((value) => value !== field.default), field.default];
  if (field.kind === 'formatted') return ['de', 'pt-BR'];
  return field.kind === 'url' ? ['https://one.example/a', 'https://one.example/b'] : ['One', 'Two'];
}

const FORMATS: Record<string, (post: Record<string, unknown>) => [file: string, content: string]> = {
  'front matter': (post) => ['site/a.md', `---\n${JSON.stringify(post)}\n---\nWords\n`],
  CSV: (post) => ['a.csv', `${Object.keys(post)},body\n${Object.values(post)},Words\n`],
  'JSON Lines': (post) => ['a.jsonl', lines({ ...post, body: 'Words' })],
};

const DETAILS = Object.entries<Field>(postDetails);

test.each(DETAILS.filter(([, field]) => !field.readOnly))(
  '%s is created, exported, restored and updated',
  async (name, field) => {
    const [first, second] = samplesOf(field);
    const blog = newBlog(server);
    const { publication } = await mutate(
      editor,
      'publicationCreate',
      { slug: blog.slug, title: 'A' },
      'publication { id }',
    );
    const input = { publicationId: publication.id, title: 'A', markdown: 'Words', [name]: first };
    const { post } = await mutate(editor, 'postCreate', input, `post { id ${name} }`);
    expect(post[name]).toBe(first);

    await mutate(editor, 'postPublish', { id: post.id }, '__typename');
    const copy = newBlog(server);
    await copy.import(await blog.export(), {}, 'backup.jsonl');
    expect(await copy.read(`post(slug: "a") { ${name} }`)).toEqual({ post: { [name]: first } });

    const updated = await mutate(editor, 'postUpdate', { id: post.id, [name]: second }, `post { ${name} }`);
    expect(updated.post[name]).toBe(second);
  },
);

describe.each(DETAILS)('%s', (name, field) => {
  const [first, second] = samplesOf(field);

  test.each(Object.entries(FORMATS))('is read from %s under its own name, and merged', async (_format, fileOf) => {
    const blog = newBlog(server);
    const importPost = async (fields: object) => {
      const [file, content] = fileOf({ title: 'A', slug: 'a', date: '2024-01-31', ...fields });
      blog.write(file, content);
      await blog.importFrom(`${blog.folder}/${file.split('/')[0]}`);
      return (await blog.read(`post(slug: "a") { ${name} }`)).post[name];
    };
    expect(await importPost({ [name]: second })).toBe(second);
    expect(await importPost({ [name]: first })).toBe(first);

    const post = (await blog.posts())[0]!;
    await (name === 'isPinned'
      ? change(editor, 'postUnpin', post)
      : change(editor, 'postUpdate', post, { [name]: second }));
    expect(await importPost({ [name]: first, title: 'B' })).toBe(second);
  });
});

test('a post has the hash that release 0.1.0 gave it, whatever has been declared since', async () => {
  const blog = newBlog(server);
  const cover = { coverImageUrl: '/c.png', coverImageAlt: 'd' };
  const seo = { seoTitle: 'e', seoDescription: 'f', canonicalUrl: 'https://one.example/g', noIndex: true };
  await blog.import(
    lines({ title: 'A', body: 'a', date: '2024-01-31', excerpt: 'b', ...cover, ...seo }),
    {},
    'a.jsonl',
  );
  expect(await blog.posts()).toMatchObject([{ importHash: 'lSazyxzq5b3DrI2DQruyNi0T6Mcmw8nmTSq8T1PNoYwrqgwD' }]);
});
