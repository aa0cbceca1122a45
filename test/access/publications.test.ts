import { beforeAll, expect, it } from 'vitest';
import { seedUser } from '../support/auth.js';
import { type Client, useServer } from '../support/server.js';
import { statementsOf } from '../support/statements.js';

const server = useServer();
const ids = { a: '', b: '', c: '', d: '' };

beforeAll(async () => {
  for (const slug of ['d', 'b', 'a', 'c'] as const) {
    const data = { slug, title: slug, requiresSecondFactor: slug === 'd' };
    ids[slug] = (await server.prisma.publication.create({ data })).id;
  }
});

const LIST = '{ publications { totalCount nodes { slug } } }';

async function slugsOf(client: Client) {
  const { nodes, totalCount } = (await client.data(LIST)).publications;
  expect(totalCount).toBe(nodes.length);
  return nodes.map(({ slug }: any) => slug).join(' ');
}

it('lists where a user has a role, by slug, and follows a change of role', async () => {
  const user = await seedUser(server, { roles: { [ids.c]: 'READER', [ids.a]: 'OWNER' } });
  expect(await slugsOf(user)).toBe('a c');
  await user.setRole(ids.a, null);
  await user.setRole(ids.b, 'BILLING');
  expect(await slugsOf(user)).toBe('b c');
});

it('lists none for an anonymous caller or a user without a role', async () => {
  expect(await slugsOf(server)).toBe('');
  expect(await slugsOf(await seedUser(server))).toBe('');
});

it('lists for a key only where it can do something', async () => {
  const user = await seedUser(server, { roles: { [ids.a]: 'AUTHOR', [ids.b]: 'READER' } });
  expect(await slugsOf(await user.key())).toBe('a b');
  expect(await slugsOf(await user.key({ scopes: ['posts:write'] }))).toBe('a');
  expect(await slugsOf(await user.key({ scopes: ['keys:read', 'account:read'] }))).toBe('');
  expect(await slugsOf(await user.key({ publicationId: ids.b }))).toBe('b');
  expect(await slugsOf(await user.key({ publicationId: ids.c }))).toBe('');
});

it('lists all for an instance admin, as far as the key allows', async () => {
  const admin = await seedUser(server, { isAdmin: true });
  expect(await slugsOf(admin)).toBe('a b c d');
  expect(await slugsOf(await admin.key({ scopes: ['posts:read'] }))).toBe('a b c d');
  expect(await slugsOf(await admin.key({ scopes: ['keys:read'] }))).toBe('');
  expect(await slugsOf(await admin.key({ publicationId: ids.c }))).toBe('c');
});

it('lists a publication whose role waits for a second factor, and says so', async () => {
  const user = await seedUser(server, { roles: { [ids.d]: 'OWNER' } });
  const { publications } = await user.data('{ publications { nodes { slug viewerNeedsSecondFactor viewerCanEdit } } }');
  expect(publications.nodes).toEqual([{ slug: 'd', viewerNeedsSecondFactor: true, viewerCanEdit: false }]);
});

it('reads a deep page by an index seek', async () => {
  const { pool } = server.platform.db;
  await pool.query(`
    INSERT INTO publications (id, slug, title)
    SELECT gen_random_uuid(), 'site-' || n, 'A site' FROM generate_series(1000, 4999) n;
    ANALYZE publications`);
  const admin = await seedUser(server, { isAdmin: true });
  const { pageInfo } = (await admin.data('{ publications(first: 1, offset: 3003) { pageInfo { endCursor } } }'))
    .publications;

  const page = `{ publications(first: 2, after: "${pageInfo.endCursor}") { nodes { slug } } }`;
  const statements = await statementsOf(server, async () =>
    expect((await admin.data(page)).publications.nodes).toEqual([{ slug: 'site-4000' }, { slug: 'site-4001' }]),
  );
  const { text, values } = statements.at(-1)!;
  const { rows } = await pool.query(`EXPLAIN (ANALYZE, FORMAT JSON) ${text}`, values as unknown[]);
  const nodesOf = (plan: any): any[] => [plan, ...(plan.Plans ?? []).flatMap(nodesOf)];
  const scans = nodesOf(rows[0]['QUERY PLAN'][0].Plan).filter((node) => node['Relation Name'] === 'publications');
  expect(scans).toMatchObject([
    { 'Index Name': 'publications_slug_key', 'Index Cond': expect.stringContaining('slug') },
  ]);
  expect(scans[0]['Actual Rows'] + scans[0]['Rows Removed by Filter']).toBeLessThan(10);
});
