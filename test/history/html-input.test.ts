import { describe, expect, it } from 'vitest';
import { encodeGlobalId } from '../../src/core/global-id.js';
import { seedKitchen } from '../support/kitchen.js';
import { issuePathsOf, useServer } from '../support/server.js';

const server = useServer();

const UPDATE = 'mutation ($input: PostUpdateInput!) { postUpdate(input: $input) { post { html markdown } } }';

describe('a body in HTML', () => {
  it('is sanitized, and takes the place of the Markdown', async () => {
    const { owner, draft } = await seedKitchen(server);
    const id = await draft('post', { title: 'T', markdown: 'Old' });
    const { postUpdate } = await owner.data(UPDATE, { input: { id, html: '<p onclick="x()">New<script>1</script>' } });
    expect(postUpdate.post).toEqual({ html: '<p>New</p>', markdown: null });
    expect(await draft('post', { title: 'T', html: '<p>Only HTML</p>' })).toBeDefined();
  });

  it.each([null, '*Kept*'])('changes no byte when it is sent back, beside the Markdown %s', async (markdown) => {
    const { owner, site } = await seedKitchen(server);
    // Sanitizing would respell this, as it may what an earlier release stored.
    const body = { html: '<P>One<br>two &#233;</P>\n', markdown };
    const id = encodeGlobalId('Post', (await site.post(body)).id);
    expect((await owner.data(UPDATE, { input: { id, html: body.html } })).postUpdate.post).toEqual(body);
    if (!markdown) expect((await owner.data(UPDATE, { input: { id, ...body } })).postUpdate.post).toEqual(body);
    expect((await owner.data(`{ node(id: "${id}") { ... on Post { version } } }`)).node).toEqual({ version: 1 });
  });

  it('must come alone, and a new post needs one of the two', async () => {
    const { owner, draft, publicationId } = await seedKitchen(server);
    const id = await draft('post', { title: 'T', markdown: 'Old' });
    expect(issuePathsOf(await owner.send(UPDATE, { input: { id, markdown: 'A', html: 'B' } }))).toEqual(['input.html']);
    const create = 'mutation ($input: PostCreateInput!) { postCreate(input: $input) { post { id } } }';
    expect(issuePathsOf(await owner.send(create, { input: { publicationId, title: 'T' } }))).toEqual([
      'input.markdown',
    ]);
  });
});
