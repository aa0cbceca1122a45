import { describe, expect, it } from 'vitest';
import { createProgram } from '../../src/commands/program.js';
import {
  CONTENT_CHANGED,
  comments,
  defineFeature,
  nodeRef,
  posts,
  publications,
  sql,
  systemContext,
  tags,
  users,
  write,
} from '../../src/index.js';
import { seedMember } from '../support/auth.js';
import { seedPublication } from '../support/seed.js';
import { codesOf, useServer } from '../support/server.js';

let calls = 0;
const feature = defineFeature({
  name: 'mine',
  schema({ builder }) {
    builder.objectFields(nodeRef(builder, posts), (t) => ({
      body: t.string({ nullable: true, reads: ['html'], resolve: (post) => post.html }),
      headline: t.exposeString('title'),
      slow: t.int({ extensions: { cost: 50 }, resolve: () => 1 }),
      broken: t.int({ nullable: true, resolve: () => Promise.reject(new Error('password=hunter2')) }),
    }));
    builder.objectField(nodeRef(builder, tags), 'hint', (t) =>
      t.string({
        nullable: true,
        reads: ['publicationId'],
        access: { scope: 'tags:write', on: (tag) => tag },
        resolve: () => 'Hint',
      }),
    );
    builder.objectField(nodeRef(builder, comments), 'contact', (t) =>
      t.string({ nullable: true, resolve: (comment) => comment.authorEmail }),
    );
    builder.objectFields(nodeRef(builder, publications), (t) => ({
      calls: t.int({ resolve: () => ++calls }),
      uncached: t.int({
        resolve(_publication, _args, { res }) {
          res.setHeader('Cache-Control', 'no-store');
          return ++calls;
        },
      }),
      postsEverywhere: t.int({
        resolve: async (_publication, _args, { reader }) =>
          (await reader.query<{ count: number }>(sql`SELECT count(*)::int FROM posts`))[0]!.count,
      }),
    }));
  },
});

const server = useServer({ CATCHWORD_RESPONSE_CACHE: 'on' }, { project: { features: [feature] } });
const within = (site: { slug: string }, fields: string) => `{ publication(slug: "${site.slug}") { ${fields} } }`;

it('gives a field on a built-in type what it asks for, as the caller may see it', async () => {
  const site = await seedPublication(server);
  await site.post({ title: 'Closed', visibility: 'MEMBERS', tags: [await site.tag('Tag')] });
  const editor = await (await seedMember(server, site, 'EDITOR')).session();
  const query = within(site, 'posts { nodes { body headline tags { nodes { hint } } } }');
  expect((await editor.data(query)).publication.posts.nodes).toEqual([
    { body: '<p>Body</p>', headline: 'Closed', tags: { nodes: [{ hint: 'Hint' }] } },
  ]);
  const answer = await server.send(query);
  expect(codesOf(answer)).toEqual(['UNAUTHENTICATED']);
  expect(answer.data.publication.posts.nodes).toEqual([
    { body: null, headline: 'Closed', tags: { nodes: [{ hint: null }] } },
  ]);
});

it('keeps from it a column that was read for a denied or skipped field', async () => {
  const site = await seedPublication(server);
  await site.comment(await site.post(), { authorEmail: 'reader@example.com' });
  const answer = await server.send(
    within(site, 'posts { nodes { comments { nodes { contact authorEmail @skip(if: true) } } } }'),
  );
  expect(codesOf(answer)).toEqual(['INTERNAL_SERVER_ERROR']);
  expect(JSON.stringify(answer)).not.toContain('example.com');
  expect(JSON.stringify(server.logs)).toContain('Comment.contact to list authorEmail');
});

it.each<[string, (t: any) => unknown]>([
  ['reads hasSecondFactor', (t) => t.exposeBoolean('hasSecondFactor')],
  ['reads email', (t) => t.string({ reads: ['email'], resolve: () => '' })],
  ['reads passwordHash', (t) => t.string({ reads: ['passwordHash'], resolve: () => '' })],
  ['needs no:such', (t) => t.string({ access: 'no:such', resolve: () => '' })],
])('refuses a field that %s', (cause, field) => {
  const schema = ({ builder }: any) => builder.objectField(nodeRef(builder, users), 'mine', field);
  expect(() => createProgram({ features: [{ name: 'mine', schema }] })).toThrow(`User.mine ${cause}`);
});

it('prices it, and masks its errors', async () => {
  const site = await seedPublication(server);
  await site.post();
  const costOf = async (field: string) =>
    (await server.send(within(site, `posts(first: 10) { nodes { ${field} } }`))).extensions.cost.requested;
  expect((await costOf('slow')) - (await costOf('slug'))).toBe(500);
  const answer = await server.send(within(site, 'posts { nodes { broken } }'));
  expect(codesOf(answer)).toEqual(['INTERNAL_SERVER_ERROR']);
  expect(JSON.stringify(answer)).not.toContain('hunter2');
});

it('caches it until a change in any publication, unless it says not to', async () => {
  const [site, other] = [await seedPublication(server), await seedPublication(server)];
  const read = async (fields = 'calls postsEverywhere') => (await server.data(within(site, fields))).publication;
  const before = await read();
  expect(await read()).toEqual(before);
  await other.post();
  await write(systemContext(server.platform), async (change) => change.announce(CONTENT_CHANGED, other.id));
  expect((await read()).postsEverywhere).toBe(before.postsEverywhere + 1);
  expect(await read('uncached')).not.toEqual(await read('uncached'));
});

describe('beside an app with another schema', () => {
  const schema = ({ builder }: any) =>
    builder.objectField(nodeRef(builder, posts), 'headline', (t: any) => t.exposeInt('readingMinutes'));
  const second = useServer({}, { project: { features: [{ name: 'mine', schema }] } });

  it('answers the same document by its own', async () => {
    const headlines = [];
    for (const app of [server, second]) {
      const site = await seedPublication(app);
      await site.post();
      const query = 'query ($slug: String!) { publication(slug: $slug) { posts { nodes { headline } } } }';
      headlines.push((await app.data(query, { slug: site.slug })).publication.posts.nodes[0].headline);
    }
    expect(headlines).toEqual(['A post', 1]);
    expect(codesOf(await second.send(within({ slug: 'a' }, 'calls')))).toEqual(['GRAPHQL_VALIDATION_FAILED']);
  });
});
