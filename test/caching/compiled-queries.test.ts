import fc from 'fast-check';
import { parse } from 'graphql';
import { compileQuery, isCompiledQuery } from 'graphql-jit';
import { beforeAll, expect, it } from 'vitest';
import { registryOf } from '../../src/app/project.js';
import { encodeGlobalId } from '../../src/core/global-id.js';
import { withOpaqueInputs } from '../../src/server/compiling/compilable.js';
import { RUNS_BEFORE_COMPILING } from '../../src/server/compiling/plugin.js';
import { buildSchema } from '../../src/server/request-handler.js';
import { seedPublication } from '../support/seed.js';
import { useServer } from '../support/server.js';

const server = useServer({ CATCHWORD_RESPONSE_CACHE: 'off', CATCHWORD_BUDGET_ANONYMOUS: '1000000000' });
let slug: string;
let postId: string;

beforeAll(async () => {
  const site = await seedPublication(server);
  const [tags, authors] = [[await site.tag('One'), await site.tag('Two')], [await site.author('Ann')]];
  await site.post({ title: 'Closed', visibility: 'MEMBERS', tags });
  const post = await site.post({ title: 'Open', tags, authors });
  await site.comment(post, { authorEmail: 'reader@example.com' });
  slug = site.slug;
  postId = encodeGlobalId('Post', post.id);
});

/** The first answer comes from graphql-js, and the last from the compiled function if there is one. */
async function expectSameOnceCompiled(query: string, variables: object = {}) {
  const ask = async () => {
    const { status, data, errors } = await server.send(query, variables, { 'X-Request-Id': 'the-same-request' });
    // As text, because the order of the fields counts too.
    return { status, data: JSON.stringify(data), errors: errors?.map((error) => JSON.stringify(error)).sort() };
  };
  const interpreted = await ask();
  expect(interpreted.status).toBe(200);
  await Promise.all(Array.from({ length: RUNS_BEFORE_COMPILING }, ask));
  expect(await ask()).toEqual(interpreted);
}

it('answers any selection alike before and after compiling it', async () => {
  const field = fc.constantFrom(
    'id',
    '__typename',
    'publishedAt',
    'html',
    'status',
    'author { name }',
    'author { slug postCount }',
    'tags(first: 1) { totalCount edges { cursor node { name } } }',
    'tags(last: $size) { nodes { slug } pageInfo { hasPreviousPage } }',
    'comments { nodes { html authorEmail } }',
    'previous { title next { slug } }',
    'publication { title }',
  );
  const selection = fc
    .array(field, { minLength: 1, maxLength: 5 })
    .map((fields) => fields.map((text, index) => `f${index}: ${text}`).join('\n'));
  let serial = 0;
  await fc.assert(
    fc.asyncProperty(selection, fc.constantFrom(0, 1, null), (fields, size) =>
      expectSameOnceCompiled(
        `query Q${serial++}($size: Int, $id: ID!) {
          publication(slug: "${slug}") { posts(first: $size) { nodes { ...Fields } } all: posts { nodes { ...Fields } } }
          node(id: $id) { ...Fields }
        }
        fragment Fields on Post { ${fields} }`,
        { size, id: postId },
      ),
    ),
    { seed: 7, numRuns: 15 },
  );
});

it.each([
  [
    'aliases that join to one name',
    'a: posts { b: nodes { title } } nodes_b_a: posts(first: 1) { totalCount } a_x: posts { nodes { slug } } x: post(slug: "none") { a: tags { totalCount } }',
  ],
  ['aliases that objects already have', '__proto__: title constructor: posts { toString: totalCount }'],
  ['text that would be code', String.raw`post(slug: "\"); throw 1; // \\ '); \u2028") { title }`],
  [
    'variables deep in an argument',
    'posts(filter: { tag: $tag }, orderBy: { field: TITLE, direction: $direction }) { nodes { title } }',
  ],
  [
    'variables in the parts of a filter',
    'posts(filter: { or: [{ tags: { all: [$slug] } }, { not: { tag: $tag } }] }) { nodes { title } }',
  ],
  [
    'one fragment under two conditions',
    'a: posts { ...Count @skip(if: $yes) pageCount } b: posts { ...Count @include(if: $yes) }',
  ],
  ['an error that empties its parent', 'title posts(first: -1) { totalCount }'],
])('answers alike with %s', (_name, fields) => {
  const types = { tag: 'String', slug: 'String!', direction: 'OrderDirection!', yes: 'Boolean!' };
  const used = Object.entries(types).filter(([name]) => fields.includes(`$${name}`));
  const declared = used.length > 0 ? `(${used.map(([name, type]) => `$${name}: ${type}`)})` : '';
  const fragment = fields.includes('...Count') ? 'fragment Count on PostConnection { totalCount }' : '';
  const query = `query ${declared} { publication(slug: "${slug}") { ${fields} } } ${fragment}`;
  return expectSameOnceCompiled(query, { tag: 'one', slug: 'none', direction: 'DESC', yes: true });
});

it.each([
  ['PostFilter', '$value', { value: { not: { tag: 'one' } } }],
  ['PostFilter', '$value', { value: { or: { tags: { any: 'one' } }, status: 'PUBLISHED' } }],
  ['PostFilter = { not: { tag: "one" } }', '$value', {}],
  ['[PostFilter!]!', '{ or: $value }', { value: [{ tag: 'one' }, { isPinned: true }] }],
])('compiles a query with a variable of type %s, which holds itself', async (type, filter, variables) => {
  const query = `query ($value: ${type}) { publication(slug: "${slug}") { posts(filter: ${filter}) { nodes { title } } } }`;
  const schema = withOpaqueInputs(buildSchema(registryOf()));
  expect(isCompiledQuery(compileQuery(schema, parse(query)))).toBe(true);
  await expectSameOnceCompiled(query, variables);
});
