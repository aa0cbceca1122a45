import { expect, test } from 'vitest';
import { describeSampleQuery } from '../../src/features/transfer/import/sample-query.js';
import { seedMember } from '../support/auth.js';
import { runCli } from '../support/cli.js';
import { unique } from '../support/seed.js';
import { TEST_SECRET, useServer } from '../support/server.js';
import { item, newBlog, wxr } from './blog.js';

const server = useServer();

const lastLineOf = (text: string) => text.trimEnd().split('\n').at(-1)!;

test('an import of drafts ends with the commands and the query that read them', async () => {
  const { folder, slug, write } = newBlog(server);
  write('export.xml', wxr([item(1, { status: 'draft' })]));
  const env = { DATABASE_URL: server.databaseUrl, CATCHWORD_SECRET: TEST_SECRET };
  const run = async (command: string, input?: string) =>
    (await runCli(command.split(' '), { env, cwd: folder, input })).stdout;
  const command = `import export.xml --publication ${slug}`;

  expect(await run(`${command} --dry-run`)).toMatch(/^Dry run(?!.*query)/s);
  const printed = await run(command);
  const [createUser, createKey] = printed.match(/(?<=^ {2}catchword ).*/gm)!;
  await run(createUser!, 'a long password\n');
  const client = server.with({ 'X-API-Key': (await run(createKey!)).trim() });
  expect((await client.data(lastLineOf(printed))).publication.posts).toMatchObject({ totalCount: 1, nodes: [{}] });
  expect(JSON.parse(await run(`${command} --json`)).posts.unchanged).toBe(1);
});

test.each([
  { stored: ['DRAFT POST', 'PUBLISHED PAGE', 'PUBLISHED POST'], found: 'PUBLISHED POST', needsKey: false },
  { stored: ['DRAFT POST', 'PUBLISHED PAGE'], found: 'PUBLISHED PAGE', needsKey: false },
  { stored: ['DRAFT PAGE'], found: 'DRAFT PAGE', needsKey: true },
  { stored: ['SCHEDULED POST'], found: 'SCHEDULED POST', needsKey: true },
])('among $stored, the query finds the $found', async ({ stored, found, needsKey }) => {
  const blog = newBlog(server);
  const states = {
    PUBLISHED: {},
    DRAFT: { status: 'draft' },
    SCHEDULED: { status: 'future', post_date_gmt: '2999-01-02 03:04:05' },
  };
  const items = stored.map((title, index) => {
    const [status, kind] = title.split(' ') as [keyof typeof states, string];
    return item(index + 1, { title, post_type: kind.toLowerCase(), ...states[status] });
  });
  await blog.import(wxr(items));

  const printed = await describeSampleQuery(server.platform, blog.slug);
  expect(printed.includes('X-API-Key')).toBe(needsKey);
  const owner = await seedMember(server, (await blog.publication())!, 'OWNER');
  const client = needsKey ? await owner.key({ scopes: ['drafts:read'] }) : server;
  expect((await client.data(lastLineOf(printed))).publication.posts.nodes).toMatchObject([{ title: found }]);
});

test('without posts, the query finds the publication', async () => {
  const { slug } = await server.prisma.publication.create({ data: { slug: unique('блог'), title: 'Empty' } });
  const query = lastLineOf(await describeSampleQuery(server.platform, slug));
  expect(await server.data(query)).toEqual({ publication: { title: 'Empty' } });
});
