import { describe, expect, it } from 'vitest';
import { collationOf, TAILORED } from '../../src/core/paging/collation.js';
import { kitchen, seedKitchen } from '../support/kitchen.js';
import { useServer } from '../support/server.js';
import { statementsOf } from '../support/statements.js';

const server = useServer({ CATCHWORD_SORT_LANGUAGES: 'pl' }, { project: kitchen });

type Site = Awaited<ReturnType<typeof seedKitchen>>;

/** One at a time, so that every cursor is used. */
async function walk({ read }: Site, list: string, order: string, field: string) {
  const found: string[] = [];
  for (let after = null; ; ) {
    const { all } = await read(`all: ${list}(first: 1, after: ${JSON.stringify(after)}, orderBy: { ${order} }) {
      nodes { value: ${field} } pageInfo { endCursor } }`);
    if (all.nodes.length === 0) return found;
    found.push(all.nodes[0].value);
    after = all.pageInfo.endCursor;
  }
}

describe('an order in a language', () => {
  it.each([
    ['pl', ['Lwów', 'łąka', 'Mazury', 'Zator', 'Żary']],
    ['uk-UA', ['Гора', 'Ґанок', 'Ирій', 'Іній', 'Їжак', 'Ялина']],
    ['sv', ['Anka', 'Zon', 'Åsna', 'Älg', 'Ödla']],
    ['de', ['Älg', 'Anka', 'Åsna', 'Ödla', 'Zon']],
    ['cs', ['Cukr', 'Čaj', 'Hrad', 'Chléb', 'Ivan']],
  ])('is that of %s for titles, names and text fields', async (language, sorted) => {
    const site = await seedKitchen(server);
    for (const title of sorted.toReversed()) {
      await site.site.post({ title, tags: [await site.site.tag(title)] });
      await site.publish('recipe', { title });
    }
    const by = (field: string, direction = 'ASC') =>
      `field: ${field}, direction: ${direction}, language: "${language}"`;
    expect(await walk(site, 'posts', by('TITLE'), 'title')).toEqual(sorted);
    expect(await walk(site, 'tags', by('NAME', 'DESC'), 'name')).toEqual(sorted.toReversed());
    expect(await walk(site, 'recipes', by('TITLE'), 'title')).toEqual(sorted);
  });

  it('puts a missing value last', async () => {
    const site = await seedKitchen(server);
    for (const subtitle of [undefined, '猫', '😀'])
      await site.site.post({ title: subtitle ?? 'none', custom: { subtitle } });
    const order = 'field: CUSTOM_SUBTITLE, direction: ASC, language: "ja"';
    expect(await walk(site, 'posts', order, 'title')).toEqual(['😀', '猫', 'none']);
  });

  it('has cursors of its own, and applies only to text', async () => {
    const { site, read, query } = await seedKitchen(server);
    await site.post();
    const { posts } = await read('posts(orderBy: { field: TITLE, direction: ASC }) { pageInfo { endCursor } }');
    const issueOf = async (args: string) =>
      (await server.send(query(`posts(${args}) { totalCount }`))).errors?.[0].extensions.issues[0].path.join('.');
    const after = `after: "${posts.pageInfo.endCursor}"`;
    expect(await issueOf(`${after}, orderBy: { field: TITLE, direction: ASC, language: null }`)).toBeUndefined();
    expect(await issueOf(`${after}, orderBy: { field: TITLE, direction: ASC, language: "pl" }`)).toBe('after');
    expect(await issueOf('orderBy: { field: UPDATED_AT, direction: ASC, language: "pl" }')).toBe('orderBy.language');
    expect(await issueOf('orderBy: { field: TITLE, direction: ASC, language: "p\\"l" }')).toBe('orderBy.language');
  });

  it('names only collations that PostgreSQL has', async () => {
    const collations = [...TAILORED, 'no', 'zh-TW', 'sr-Latn', 'iw', 'en', 'xyz'].map(collationOf);
    expect(collations.slice(-6)).toEqual(['nb', 'zh-Hant', 'sr-Latn', 'he', 'und', 'und']);
    const missing = await server.platform.db.pool.query(
      "SELECT name FROM unnest($1::text[]) name WHERE NOT EXISTS (SELECT FROM pg_collation WHERE collname = name || '-x-icu')",
      [collations],
    );
    expect(missing.rows).toEqual([]);
  });
});

it('reads a page by index seeks: in a sorted language, in a rare one, and beside a post', async () => {
  const { site, read } = await seedKitchen(server);
  const { pool } = server.platform.db;
  await pool.query(
    `INSERT INTO posts (id, publication_id, slug, title, title_key, html, reading_minutes, status, published_at, updated_at, language)
    SELECT gen_random_uuid(), $1, 'p' || n, md5(n::text), '', '', 1, 'PUBLISHED', to_timestamp(n), now(),
      CASE WHEN n % 1000 = 1 THEN 'de' END FROM generate_series(1, 4000) n`,
    [site.id],
  );
  await pool.query('ANALYZE posts');
  const rowsRead = async (selection: string) => {
    const { text, values } = (await statementsOf(server, () => read(selection))).at(-1)!;
    const { rows } = await pool.query(`EXPLAIN (ANALYZE, FORMAT JSON) ${text}`, values);
    const count = (node: any): number =>
      (node['Relation Name'] === 'posts'
        ? (node['Actual Rows'] + (node['Rows Removed by Filter'] ?? 0)) * node['Actual Loops']
        : 0) + (node.Plans ?? []).reduce((sum, inner) => sum + count(inner), 0);
    return count(rows[0]['QUERY PLAN'][0].Plan);
  };
  const page = '{ nodes { id } pageInfo { hasNextPage hasPreviousPage } }';
  for (const args of [
    'orderBy: { field: TITLE, direction: ASC, language: "pl-PL" }',
    'filter: { languages: ["de"] }',
  ]) {
    const { posts } = await read(`posts(first: 1, ${args}) { pageInfo { endCursor } }`);
    expect(await rowsRead(`posts(first: 2, after: "${posts.pageInfo.endCursor}", ${args}) ${page}`)).toBeLessThan(20);
  }
  expect(await rowsRead('post(slug: "p1001") { previous { id } next { id } }')).toBeLessThan(20);
});
