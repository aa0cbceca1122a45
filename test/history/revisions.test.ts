import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { encodeGlobalId } from '../../src/core/global-id.js';
import { importPath } from '../../src/features/transfer/import/import-path.js';
import { temporaryFolder } from '../platform/support.js';
import { databaseId, MINUTE, mutate } from '../writing/support.js';
import { seedDesk, useHistoryServer } from './support.js';

const { server, clock, runJob } = useHistoryServer({ CATCHWORD_REVISIONS_KEPT: '6' });

const HISTORY = 'revisions { nodes { id action actorId credential changes { field value } values { field value } } }';
const byField = (list: any[]) => Object.fromEntries(list.map(({ field, value }) => [field, value]));

async function seedHistory() {
  const desk = await seedDesk(server);
  const history = async (id: string, type = 'Post', client = desk.owner as any): Promise<any[]> =>
    (await desk.node(id, type, HISTORY, client)).revisions.nodes.map((one: any) => ({
      ...one,
      changes: byField(one.changes),
      values: byField(one.values),
    }));
  return { ...desk, history };
}

describe('revisions', () => {
  it('tell who changed what by which credential, and merge one person’s quick saves', async () => {
    const { draft, change, history, owner, member } = await seedHistory();
    const [editor, tag] = [await member('EDITOR'), await draft('tag', { name: 'Tag' })];
    const key = await editor.key();
    const id = await draft('post', { title: 'One', markdown: 'Text' });
    await change('post', 'Update', { id, title: 'Two' });
    await change('post', 'Update', { id, tagIds: [tag], custom: { rating: 2 } });
    await mutate(key, 'postUpdate', { id, title: 'Three' });
    await clock.ahead(3 * MINUTE, () => mutate(key, 'postUpdate', { id, custom: { rating: null } }));
    const at = new Date(Date.now() + 4 * MINUTE);
    await change('post', 'Publish', { id, at });
    await clock.ahead(5 * MINUTE, () => runJob('posts.publish_due'));

    const revisions = await history(id);
    expect(revisions.slice(0, -1).map(({ action, changes }) => [action, changes])).toEqual([
      ['PUBLISHED', { status: 'PUBLISHED' }],
      ['SCHEDULED', { status: 'SCHEDULED', publishedAt: at.toISOString() }],
      ['UPDATED', { 'custom.rating': null }],
      ['UPDATED', { title: 'Three' }],
      ['UPDATED', { title: 'Two', tagIds: [tag], 'custom.rating': 2 }],
    ]);
    expect(revisions.at(-1)).toMatchObject({
      action: 'CREATED',
      actorId: encodeGlobalId('User', owner.id),
      changes: { title: 'One', markdown: 'Text' },
    });
    expect(revisions[0]).toMatchObject({ actorId: null, credential: null });
    expect(revisions[2]).toMatchObject({
      actorId: encodeGlobalId('User', editor.id),
      credential: expect.stringMatching(/^key:/),
    });

    for (const verb of ['Pin', 'Unpin', 'Pin']) await change('post', verb, { id });
    await change('post', 'Unpublish', { id });
    const kept = await history(id);
    expect([kept.length, kept.at(-1).id]).toEqual([7, revisions[4].id]);
  });

  it('are restored as pending changes, under today’s field rules', async () => {
    const { publish, change, history, node, owner, refusal, drafted } = await seedHistory();
    const id = await publish('recipe', { title: 'One', cost: 7, method: '*A*', seo: { title: 'S' } });
    await change('recipe', 'Update', { id, title: 'Two', cost: null, method: 'B', minutes: 5, isFeatured: true });
    const { id: revisionId, values } = (await history(id, 'Recipe'))[1];
    expect(values).toMatchObject({ cost: 7, method: '*A*', seo: { title: 'S', image: null } });
    const reader = await owner.key({ scopes: ['drafts:read'] });
    expect(
      (await history(id, 'Recipe', reader)).flatMap((one) => Object.keys({ ...one.values, ...one.changes })),
    ).not.toContain('cost');

    const writer = await owner.key({ scopes: ['recipes:write'] });
    expect(await refusal('recipeRevisionRestore', { id, revisionId }, writer)).toMatchObject({ scope: 'posts:pin' });
    const other = await publish('recipe', { title: 'Other' });
    expect(await refusal('recipeRevisionRestore', { id: other, revisionId })).toMatchObject({ code: 'NOT_FOUND' });
    await change('recipe', 'RevisionRestore', { id, revisionId });
    const selection = 'title cost minutes isFeatured method { html }';
    const restored = { title: 'One', cost: 7, minutes: null, isFeatured: false, method: { html: '<p><em>A</em></p>' } };
    expect(await node(id, 'Recipe', 'title')).toEqual({ title: 'Two' });
    expect((await drafted(`recipe(slug: "one") { ${selection} }`)).recipe).toEqual(restored);
    await change('recipe', 'DraftPublish', { id });
    expect(await node(id, 'Recipe', selection)).toEqual(restored);

    // As if an earlier config had allowed it.
    await server.prisma
      .$executeRaw`UPDATE revisions SET content = content || '{"level": "GONE"}' WHERE id = ${databaseId(revisionId)}::uuid`;
    expect((await refusal('recipeRevisionRestore', { id, revisionId })).paths).toEqual(['input.level']);
  });

  it('are kept by imports, which copy a body only once it changes', async () => {
    const { site, history, read, change, owner } = await seedHistory();
    const path = join(temporaryFolder(), 'posts.csv');
    const load = (text: string) => {
      writeFileSync(path, `id,title,content,date\n1,Title,<p>${text}</p>,2019-03-04\n`);
      return importPath(server.platform, { path, publicationSlug: site.slug });
    };
    await load('First');
    const { id } = (await read('post(slug: "title") { id }')).post;
    const [first] = await history(id);
    expect(first).toMatchObject({ action: 'IMPORTED', values: { html: '<p>First</p>' } });
    expect(await server.prisma.revision.findUnique({ where: { id: databaseId(first.id) } })).toMatchObject({
      content: null,
    });
    expect(JSON.stringify((await load('Second')).overwritten)).not.toContain('body');
    expect(await history(id)).toMatchObject([{ action: 'IMPORTED', changes: { html: '<p>Second</p>' } }, first]);
    await change('post', 'RevisionRestore', { id, revisionId: first.id });
    await change('post', 'DraftPublish', { id });
    expect((await read('post(slug: "title") { html }', owner)).post.html).toBe('<p>First</p>');
    expect(JSON.stringify((await load('Third')).overwritten)).toContain('body');
  });
});

it('the audit log has each change to content, and events tell their actor to its readers', async () => {
  const { publish, change, read, owner } = await seedDesk(server);
  const id = await publish('recipe', { title: 'Soup' });
  await change('recipe', 'DraftSave', { id, title: 'Stew' });
  await change('recipe', 'DraftDiscard', { id });
  await mutate(owner, 'recipeDelete', { id });
  await mutate(owner, 'recipePurge', { id });
  const actorId = encodeGlobalId('User', owner.id);
  const { auditLog, events } = await read(
    'auditLog { nodes { action subjectId actorId } } events { nodes { actorId } }',
    owner,
  );
  const verbs = ['purged', 'deleted', 'draft_discarded', 'draft_saved', 'published', 'created'];
  expect(auditLog.nodes.slice(0, 6)).toEqual(
    verbs.map((verb) => ({ action: `recipe.${verb}`, subjectId: id, actorId })),
  );
  expect(events.nodes).toEqual(Array(3).fill({ actorId }));
});
