import { beforeAll, expect, it } from 'vitest';
import { listIndexesOf, topFields, valueIndexOf } from '../../src/features/content/model/changes/indexes.js';
import { queryOnce } from '../support/database.js';
import { kitchen, seedKitchen } from '../support/kitchen.js';
import { useServer } from '../support/server.js';
import { statementsOf } from '../support/statements.js';

const server = useServer({}, { project: kitchen });
let site: Awaited<ReturnType<typeof seedKitchen>>;
let cookId: string;

beforeAll(async () => {
  site = await seedKitchen(server);
  cookId = await site.publish('cook', { name: 'Ada', slug: 'ada' });
  await site.publish('post', { title: 'First', markdown: 'Text' });
  const numbers = 'generate_series(1, 3000) n';
  await queryOnce(
    server.databaseUrl,
    `INSERT INTO entries (id, publication_id, type, slug, status, visibility, published_at, custom, custom_nested)
     SELECT gen_random_uuid(), '${site.site.id}', 'Recipe', 'r' || n, 'PUBLISHED',
       (ARRAY['PUBLIC', 'MEMBERS', 'MEMBERS'])[n % 3 + 1]::post_visibility, now(),
       jsonb_build_object('title', 'Dish ' || n, 'time', n, 'code', 'A' || n, 'cook', gen_random_uuid()),
       jsonb_build_object('keywords', jsonb_build_array('k' || n))
     FROM ${numbers};
     INSERT INTO posts (id, publication_id, slug, title, title_key, html, auto_excerpt, reading_minutes, status, published_at, updated_at, custom)
     SELECT gen_random_uuid(), publication_id, 'p' || n, title, title_key, html, auto_excerpt, reading_minutes, status, published_at, updated_at,
       jsonb_build_object('subtitle', 'Sub ' || n)
     FROM posts, ${numbers};
     INSERT INTO tags (id, publication_id, slug, name, name_key, custom)
     SELECT gen_random_uuid(), '${site.site.id}', 't' || n, 'T' || n, 't' || n, jsonb_build_object('colour', 'c' || n)
     FROM ${numbers};
     SELECT gin_clean_pending_list(indexrelid) FROM pg_index JOIN pg_class ON oid = indexrelid
     WHERE relam = (SELECT oid FROM pg_am WHERE amname = 'gin');
     ANALYZE`,
  );
}, 60_000);

/** The plan of a statement, with each field's index under its purpose. */
async function planOf({ text, values }: { text: string; values: unknown[] }) {
  const rows = await queryOnce(server.databaseUrl, `EXPLAIN (COSTS OFF) ${text}`, values);
  return topFields(server.platform.registry)
    .flatMap((indexed) => [...listIndexesOf(indexed), valueIndexOf(indexed, true)])
    .reduce(
      (plan, { name, purpose }) => plan.replaceAll(name, `<${purpose}>`),
      rows.map((row) => row['QUERY PLAN']).join('\n'),
    );
}

async function planOfPage(selection: string, client: typeof site.owner | typeof server) {
  const statements = await statementsOf(server, () => site.read(selection, client));
  return planOf(statements.at(-1)!);
}

it.each([
  ['sorting by Recipe.minutes', 'recipes', 'MINUTES', 'owner'],
  ['sorting public entries by Recipe.minutes', 'recipes', 'MINUTES', 'anyone'],
  ['sorting public entries by Recipe.title', 'recipes', 'TITLE', 'anyone'],
  ['sorting by Recipe.level', 'recipes', 'LEVEL', 'owner'],
  ['sorting by Recipe.testedAt', 'recipes', 'TESTED_AT', 'owner'],
  ['sorting by Post.subtitle', 'posts', 'CUSTOM_SUBTITLE', 'anyone'],
  ['sorting by Tag.colour', 'tags', 'CUSTOM_COLOUR', 'owner'],
])('seeks a later page in the index for %s', async (purpose, list, field, caller) => {
  const client = caller === 'owner' ? site.owner : server;
  const args = `first: 5, orderBy: { field: ${field}, direction: DESC }`;
  const { endCursor } = (await site.read(`${list}(${args}) { pageInfo { endCursor } }`, client))[list].pageInfo;
  const plan = await planOfPage(`${list}(${args}, after: "${endCursor}") { nodes { id } }`, client);
  expect(plan).toContain(`<${purpose}>`);
  expect(plan).toMatch(/Index Cond: .*ROW\(/);
  expect(plan).not.toContain('Sort Key');
});

it.each([
  ['Recipe.title', 'recipes(first: 5, filter: { title: { eq: "Dish 7" } })'],
  ['Recipe.title', 'recipes(first: 5, filter: { title: { startsWith: "Dish 77" } })'],
  ['Recipe.minutes', 'recipes(first: 5, filter: { minutes: { eq: 7 } })'],
  ['Recipe.keywords', 'recipes(first: 50, filter: { keywords: { any: ["k7"] } })'],
  ['Recipe.cook', 'recipes(first: 5, filter: { cook: { slug: "ada" } })'],
  ['Post.subtitle', 'posts(first: 5, filter: { custom: { subtitle: { eq: "Sub 7" } } })'],
  ['Tag.colour', 'tags(first: 5, filter: { custom: { colour: { eq: "c7" } } })'],
])('filters by %s in its index: %s', async (name, list) => {
  expect(await planOfPage(`${list} { nodes { id } }`, site.owner)).toMatch(
    new RegExp(`<(filtering|sorting) by ${name}>.*\\n.*Index Cond: .*custom`),
  );
});

it('finds what refers to an entry in the index', async () => {
  const query = `{ node(id: "${cookId}") { ... on Cook { recipes(first: 5) { nodes { id } } } } }`;
  const statements = await statementsOf(server, () => server.data(query));
  expect(await planOf(statements.at(-1)!)).toContain('<filtering by Recipe.cook>');
});

it('refuses a second value in the database itself', async () => {
  const copy = `UPDATE entries SET custom = custom || '{"code": "A1"}' WHERE slug = 'r2'`;
  await expect(queryOnce(server.databaseUrl, copy)).rejects.toThrow(/unique constraint "field_/);
});
