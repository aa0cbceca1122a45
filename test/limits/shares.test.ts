import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { encodeGlobalId } from '../../src/core/global-id.js';
import { MAX_BODY_LENGTH, renderBody, renderComment } from '../../src/features/content/html/index.js';
import { MAX_INLINE_LENGTH } from '../../src/features/content/html/renderer.js';
import { seedSite } from '../events/support.js';
import { codesOf, issuePathsOf, useServer } from '../support/server.js';
import { statementsOf } from '../support/statements.js';
import { BEHIND_PROXY, inParallel, limitOf, lockTable, newAddress, post, times } from './support.js';

const server = useServer({ ...BEHIND_PROXY, CATCHWORD_WORKER: 'off' });

describe('one caller holds half of the connections', () => {
  async function expectRoomForOthers(table: string, send: () => ReturnType<typeof inParallel>) {
    const { pool } = server.platform.db;
    const untilHalfInUse = () => expect.poll(() => pool.totalCount - pool.idleCount).toBe(5);
    const lock = await lockTable(server, table);
    const answers = send();
    await untilHalfInUse();
    const other = await server.send('{ publication(slug: "none") { title } }', {}, newAddress());
    expect([other.data, other.errors]).toEqual([{ publication: null }, undefined]);
    await untilHalfInUse();
    await lock.release();
    expect((await answers).flatMap(codesOf)).toEqual([]);
  }

  it.each([
    ['searches', (index: number) => `posts(filter: { search: "w${index}" }) { nodes { id } }`],
    ['seeks', (index: number) => `posts(first: ${index + 1}) { nodes { id } }`],
    ['counts', (index: number) => `posts(filter: { search: "w${index}" }) { totalCount }`],
  ])('with aliased %s', async (_name, field) => {
    const { slug } = await seedSite(server);
    const query = `{ publication(slug: "${slug}") { ${times(30, (index) => `a${index}: ${field(index)}`)} } }`;
    await expectRoomForOthers('posts', () => inParallel(2, () => server.send(query)));
  });

  it('with transactions', async () => {
    const { owner, publicationId } = await seedSite(server);
    const create = (index: number) =>
      owner.send(
        `mutation { tagCreate(input: { publicationId: "${publicationId}", name: "${'t'.repeat(index + 1)}" }) { __typename } }`,
      );
    await expectRoomForOthers('tags', () => inParallel(12, create));
  });
});

describe('rendering', () => {
  const CREATE = 'mutation ($input: PostCreateInput!) { postCreate(input: $input) { post { id html } } }';
  const LARGE = '*a* '.repeat(MAX_INLINE_LENGTH);

  /** The lengths of the texts that went to a worker thread. */
  async function watchWorkers() {
    const run = vi.spyOn((await import('piscina')).Piscina.prototype, 'run');
    onTestFinished(() => run.mockRestore());
    return () => run.mock.calls.map(([task]: any) => task.text.length);
  }

  it('takes a large post or comment to a worker thread, with the same result', async () => {
    const sent = await watchWorkers();
    const site = await seedSite(server);
    const postId = await site.publish();
    expect(sent()).toEqual([]);

    const table = `${'|a'.repeat(100)}\n${'|-'.repeat(100)}\n${'b\n'.repeat(100)}`;
    const created = await site.mutate(
      'postCreate',
      { publicationId: site.publicationId, title: 'A', markdown: LARGE },
      'post { html }',
    );
    const updated = await site.mutate('postUpdate', { id: postId, markdown: table }, 'post { html }');
    const commented = await site.mutate('commentCreate', { postId, text: `${LARGE}<` }, 'comment { html }');
    expect(created.post.html).toBe(renderBody({ markdown: LARGE }).html);
    expect(updated.post.html).toBe(renderBody({ markdown: table }).html);
    expect(commented.comment.html).toBe(renderComment(`${LARGE}<`));
    expect(sent()).toEqual([LARGE.length, table.length, LARGE.length + 1]);
  });

  it("tells a worker's refusal along with the other problems", async () => {
    const { owner, publicationId } = await seedSite(server);
    const answer = await owner.send(CREATE, { input: { publicationId, title: ' ', markdown: '<div>'.repeat(1000) } });
    expect([codesOf(answer), issuePathsOf(answer)]).toEqual([['BAD_USER_INPUT'], ['input.title', 'input.markdown']]);
    expect(answer.errors?.[0].message).toMatch(/nests elements deeper/);
  });

  const id = encodeGlobalId('Post', '00000000-0000-0000-0000-000000000000');
  const aliased = (count: number, field: string) =>
    `mutation ($text: String!) { ${times(count, (index) => `a${index}: ${field} { __typename }`)} }`;

  it.each([
    `postCreate(input: { publicationId: "", title: "A", markdown: $text })`,
    `postUpdate(input: { id: "${id}", markdown: $text })`,
    `commentCreate(input: { postId: "${id}", text: $text })`,
  ])('is charged for under each alias of %s', async (field) => {
    const priceOf = async (text: string) => {
      const { extensions } = await post(server, {
        query: aliased(3, field),
        variables: { text },
        extensions: { dryRun: true },
      });
      return extensions.cost.requested - extensions.cost.charged;
    };
    expect((await priceOf('a'.repeat(10_000))) - (await priceOf(''))).toBeCloseTo(3 * 200, -0.5);
  });

  it('lets the longest body through, and refuses aliases of a long one before any work', async () => {
    const sent = await watchWorkers();
    const site = await seedSite(server);
    const update = `postUpdate(input: { id: "${await site.draft()}", markdown: $text })`;
    const statements = await statementsOf(server, async () => {
      expect(limitOf(await site.owner.send(aliased(4, update), { text: '*a* '.repeat(120_000) }))).toBe('cost');
    });
    expect([statements, sent()]).toEqual([[], []]);
    await site.owner.data(aliased(1, update), { text: '語'.repeat(MAX_BODY_LENGTH) });
  });
});
