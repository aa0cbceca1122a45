import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect } from 'vitest';
import { blocksOf } from '../docs/pages.js';
import { runCli, startCli } from '../support/cli.js';
import { post, run } from './support.js';

const blocks = blocksOf('docs/guides/extending.md');
const textsIn = (wanted: string) => blocks.filter(({ language }) => language === wanted).map(({ text }) => text);

/** Each expected error would be missing if a type had decayed to any, or an augmentation had been lost. */
const TYPES = `import { defineFeature, inPhase, mutation, nodeRef, posts, z } from 'catchword';
import type { PostsQuery } from './src/generated/graphql.js';

declare module 'catchword' {
  interface RequestContext { seenAt?: number }
  interface MutationTraits { isLoud?: boolean }
}

// @ts-expect-error
export const title = (data: PostsQuery): number | undefined => data.publication?.posts.nodes[0]?.title;

export default defineFeature({
  name: 'types',
  plugins: [inPhase('receive', ({ registry }) => ({
    onRequest({ serverContext }) {
      serverContext.seenAt = registry.features.length + registry.permissions.size;
      // @ts-expect-error
      serverContext.seenAt = 'now';
    },
  }))],
  schema({ builder }) {
    builder.objectFields(nodeRef(builder, posts), (t) => ({
      // @ts-expect-error
      a: t.string({ reads: ['nothing'], resolve: () => '' }),
      // @ts-expect-error
      b: t.string({ access: 'everyone', resolve: () => '' }),
      c: t.int({ args: { n: t.arg.int({ required: true, validate: { schema: z.int().min(1) } }) }, resolve: (_, { n }) => n }),
      d: t.globalID({ resolve: ({ id }) => id }),
    }));
    const run = async (_: unknown, input: { n: number }) => input;
    mutation(builder, 'e', { description: '', access: 'public', isLoud: true, rules: z.object({ n: z.int() }), run, payload: () => ({}) });
    // @ts-expect-error
    mutation(builder, 'f', { description: '', access: 'public', rules: z.object({ n: z.string() }), run, payload: () => ({}) });
  },
});
`;

/** Runs the page's commands and writes its files, from a folder where the package is installed. */
async function followGuide(installed: string): Promise<string> {
  const [first, tryOut] = textsIn('sh').map((text) => text.replace(/^npm start\n/m, ''));
  // The project is first checked as `init` wrote it.
  const [setUp, removal] = first!.split(/^(?=rm )/m);
  const project = join(installed, 'newsroom');
  await run(installed, 'sh', '-ec', setUp!);
  expect(JSON.parse(readFileSync(join(project, 'package.json'), 'utf8')).dependencies.catchword).toMatch(/\.tgz$/);
  await run(project, 'sh', '-ec', tryOut!);
  expect(readFileSync(join(project, 'src/generated/graphql.ts'), 'utf8')).toContain('QuickRecipesQuery');
  await run(project, 'sh', '-ec', removal!);

  for (const text of textsIn('ts')) {
    const path = join(project, /^\/\/ (\S+)\n/.exec(text)![1]!);
    mkdirSync(dirname(path), { recursive: true });
    writeFileSync(path, text);
  }
  writeFileSync(join(project, 'src/ideas.graphql'), textsIn('graphql').join('\n'));
  writeFileSync(join(project, 'types.ts'), TYPES);
  await run(project, 'sh', '-ec', tryOut!);
  expect(readFileSync(join(project, 'src/generated/graphql.ts'), 'utf8')).toContain('IdeasQuery');
  return project;
}

export async function expectGuideToWork(installed: string): Promise<void> {
  const cwd = await followGuide(installed);
  const options = { script: 'node_modules/catchword/dist/cli.js', cwd, env: { PORT: '0' } };
  const cli = async (line: string) => {
    const result = await runCli(line.split(' '), { ...options, input: 'a long and unusual password' });
    expect(result).toMatchObject({ code: 0 });
    return result.stdout.trim();
  };
  async function headersOf(role: string) {
    await cli(`user create --email ${role}@example.com --publication demo --role ${role}`);
    const key = await cli(`key create --email ${role}@example.com --scopes ideas:write,events:read`);
    return { Authorization: `Bearer ${key}` };
  }

  const server = startCli(['serve', '--demo'], options);
  try {
    const url = (await server.waitFor(/serving (\S+)\n/))[1]!;
    const [author, editor] = await Promise.all([headersOf('author'), headersOf('editor')]);
    await expectIdeas(url, author, editor);
  } finally {
    await server.stop();
  }
}

async function expectIdeas(url: string, author: object, editor: object): Promise<void> {
  const [note, list] = textsIn('graphql') as [string, string];
  const demo = async (fields: string, headers = {}) =>
    (await post(url, `{ publication(slug: "demo") { ${fields} } }`, {}, headers)).data.publication;
  const publicationId = (await demo('id')).id;
  for (const headers of [author, editor, editor]) {
    const { data } = await post(url, note, { publicationId }, headers);
    expect(data.ideaCreate.idea.title).toBe('A history of the ampersand');
  }
  expect((await post(url, note, { publicationId })).errors[0].extensions.code).toBe('UNAUTHENTICATED');
  const refused = await post(url, note.replace(/"A .*"/, '" "'), { publicationId: 'none' }, editor);
  expect(refused.errors[0].extensions.issues.map(({ path }: any) => path.join('.'))).toEqual([
    'input.publicationId',
    'input.title',
  ]);

  const ideas = async (headers = {}, after?: string) =>
    (await post(url, list, { publication: 'demo', after }, headers)).data.publication.ideas;
  const first = await ideas(editor);
  expect(first).toMatchObject({ totalCount: 3, nodes: [{}, {}], pageInfo: { hasNextPage: true } });
  const second = await ideas(editor, first.pageInfo.endCursor);
  expect(second.pageInfo.hasNextPage).toBe(false);
  expect(await ideas(author)).toMatchObject({ totalCount: 1, nodes: second.nodes });
  expect(await ideas()).toMatchObject({ totalCount: 0, nodes: [] });

  const events = 'events(types: [IDEA_CREATED]) { nodes { subject { ... on Idea { title } } } }';
  expect((await demo(events, author)).events.nodes).toEqual([{ subject: { title: 'A history of the ampersand' } }]);
  expect((await demo(events)).events.nodes).toEqual([]);
  expect((await demo('post(slug: "extending") { followUpTitle }')).post.followUpTitle).toBe('More on Extending');

  const subscription = await post(url, `subscription { events(publicationId: "${publicationId}") { __typename } }`);
  expect(subscription.errors.map(({ message }: any) => message)).toContain(
    'GraphQL operation type "subscription" is not allowed.',
  );
}
