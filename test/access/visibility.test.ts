import { randomUUID } from 'node:crypto';
import { SignJWT } from 'jose';
import { describe, expect, it } from 'vitest';
import { encodeGlobalId } from '../../src/core/global-id.js';
import { deriveKey } from '../../src/platform/sealing.js';
import { bearer, seedMember } from '../support/auth.js';
import { type Client, codesOf, issuePathsOf, useServer } from '../support/server.js';
import { adjustableClock, attempt, MINUTE, mutate, type Site, seedSite } from '../writing/support.js';

const clock = adjustableClock();
const server = useServer({ CATCHWORD_WORKER: 'off' }, { clock });

const year = (number: number) => new Date(`${number}-01-01T00:00:00Z`);
const nodesOf = async (client: Client, ids: string[]) =>
  (await client.data('query ($ids: [ID!]!) { nodes(ids: $ids) { id } }', { ids })).nodes;

async function previewOf(postId: string, issuer: Client, input: object = {}) {
  const { token } = await mutate(issuer, 'previewTokenCreate', { postId, ...input }, 'token');
  return { token, ...server.with(bearer(token)) };
}

describe('what a caller may not see looks like what does not exist', () => {
  const PAGE = 'totalCount pageCount pageInfo { hasNextPage hasPreviousPage } nodes { slug }';
  const POSTS = `
    published: posts(first: 2) { ${PAGE} }
    drafts: posts(first: 2, filter: { status: DRAFT }) { ${PAGE} }
    scheduled: posts(last: 2, filter: { status: SCHEDULED }) { ${PAGE} }
    found: posts(first: 2, filter: { search: "walrus" }) { ${PAGE} }
    foundDrafts: posts(first: 2, filter: { search: "walrus", status: DRAFT }) { ${PAGE} }`;
  const POST_PATHS = `
    ${POSTS}
    tagged: posts(filter: { tag: "secret", status: DRAFT }) { ${PAGE} }
    signed: posts(filter: { author: "secret", status: DRAFT }) { ${PAGE} }
    tag(slug: "shared") { postCount ${POSTS} }
    author(slug: "shared") { postCount ${POSTS} }
    bySlug: post(slug: "draft") { slug }
    byFormerSlug: post(slug: "former") { slug }
    older: post(slug: "older") { previous { slug } next { slug } }
    newer: post(slug: "newer") { previous { slug } next { slug } }
    comments { totalCount nodes { html replies(first: 2, filter: { status: PENDING }) { totalCount } } }
    pending: comments(filter: { status: PENDING }) { totalCount nodes { html } }
    thread: post(slug: "older") { comments(filter: { status: SPAM }) { totalCount } }`;
  const LABEL_PATHS = `
    tags { ${PAGE} }
    authors { ${PAGE} }
    secretTag: tag(slug: "secret") { slug }
    secretAuthor: author(slug: "secret") { slug }`;

  it('on lists, counts, search, slugs, previous and next, and node', async () => {
    const site = await seedSite(server);
    const shared = { tags: [await site.tag('Shared')], authors: [await site.author('Shared')] };
    const older = await site.post({ slug: 'older', title: 'Walrus', publishedAt: year(2020), ...shared });
    await site.post({ slug: 'newer', publishedAt: year(2024), ...shared });
    const approved = await site.comment(older);

    const readers = {
      anonymous: server,
      reader: await seedMember(server, site, 'READER'),
      outsider: (await seedSite(server)).owner,
      narrowKey: await site.owner.key({ scopes: ['posts:read', 'events:read'] }),
      confinedKey: await site.owner.key({ publicationId: (await seedSite(server)).id }),
    };
    // An author sees every tag and byline, in order to choose from them.
    const author = await seedMember(server, site, 'AUTHOR');
    const views = () =>
      Promise.all([
        ...Object.values(readers).map((client) => site.read(POST_PATHS + LABEL_PATHS, client)),
        site.read(POST_PATHS, author),
      ]);
    const [before, ownersBefore] = [await views(), await site.read(POST_PATHS + LABEL_PATHS)];

    const [tag, byline] = [await site.tag('Secret'), await site.author('Secret')];
    const hidden = { title: 'Walrus', tags: [...shared.tags, tag], authors: [...shared.authors, byline] };
    const draft = await site.post({ ...hidden, slug: 'draft', status: 'DRAFT', publishedAt: year(2022) });
    const scheduled = await site.post({ ...hidden, status: 'SCHEDULED', publishedAt: year(2999) });
    await server.prisma.formerSlug.create({ data: { publicationId: site.id, slug: 'former', postId: draft.id } });
    const comments = [
      await site.comment(draft),
      await site.comment(older, { status: 'PENDING', parentId: approved.id }),
      await site.comment(older, { status: 'SPAM' }),
    ];
    expect(await views()).toEqual(before);

    const ids = [
      ...[draft, scheduled].map(({ id }) => encodeGlobalId('Post', id)),
      ...comments.map(({ id }) => encodeGlobalId('Comment', id)),
      encodeGlobalId('Tag', tag.id),
      encodeGlobalId('Author', byline.id),
    ];
    for (const client of Object.values(readers)) expect(await nodesOf(client, ids)).toEqual(ids.map(() => null));

    // The paths do reach what was added, except those that list published posts alone.
    expect(await nodesOf(site.owner, ids)).toEqual(ids.map((id) => ({ id })));
    const ownersAfter = await site.read(POST_PATHS + LABEL_PATHS);
    const unchanged = Object.keys(ownersAfter).filter(
      (path) => JSON.stringify(ownersAfter[path]) === JSON.stringify(ownersBefore[path]),
    );
    expect(unchanged).toEqual(['published', 'found', 'older', 'newer']);
    expect(ownersAfter.older).toEqual({ previous: null, next: { slug: 'newer' } });
  });

  it('in the error of a mutation', async () => {
    const site = await seedSite(server);
    const author = await seedMember(server, site, 'AUTHOR');
    const errorsFor = (id: string) =>
      Promise.all(
        Object.entries({
          postUpdate: { id, expectedVersion: 9 },
          postPublish: { id },
          postDelete: { id },
          commentCreate: { postId: id, text: 'Hi' },
          previewTokenCreate: { postId: id },
        }).map(async ([name, input]) => {
          const [{ message, extensions }] = (await attempt(author, name, input)).errors!;
          return { message, ...extensions, requestId: undefined };
        }),
      );
    const ofHidden = await errorsFor((await site.draft()).id);
    expect(ofHidden).toEqual(await errorsFor(encodeGlobalId('Post', randomUUID())));
    expect(new Set(ofHidden.map(({ code }) => code))).toEqual(new Set(['NOT_FOUND']));
  });

  it("in an author's counts, which hold their own drafts alone", async () => {
    const site = await seedSite(server);
    const author = await seedMember(server, site, 'AUTHOR');
    await site.draft();
    const own = await site.draft({}, 'id', author);
    expect((await site.read('posts(filter: { status: DRAFT }) { totalCount nodes { id } }', author)).posts).toEqual({
      totalCount: 1,
      nodes: [own],
    });
  });
});

describe("a members' post", () => {
  it('is listed for all, but nothing that is made from its body reaches others', async () => {
    const site = await seedSite(server);
    const { id } = await site.draft({ visibility: 'MEMBERS', markdown: 'A walrus' });
    await mutate(site.owner, 'postPublish', { id });
    await mutate(site.owner, 'commentCreate', { postId: id, text: 'A walrus?' });
    const fields = `
      post(slug: "hello") { title viewerCanRead markdown excerpt comments { totalCount } }
      comments { totalCount }
      with: posts(filter: { search: "walrus" }) { totalCount }
      without: posts(filter: { search: "hello -walrus" }) { totalCount }`;
    const [none, one] = [{ totalCount: 0 }, { totalCount: 1 }];
    expect(await site.read(fields, server)).toEqual({
      post: { title: 'Hello', viewerCanRead: false, markdown: null, excerpt: null, comments: none },
      comments: none,
      with: none,
      without: one,
    });
    expect(await site.read(fields, await seedMember(server, site, 'READER'))).toEqual({
      post: { title: 'Hello', viewerCanRead: true, markdown: 'A walrus', excerpt: 'A walrus', comments: one },
      comments: one,
      with: one,
      without: none,
    });
  });
});

describe('a preview token', () => {
  const statusOf = async (client: Client) => {
    const answer = await client.send('{ __typename }');
    return [answer.status, ...codesOf(answer)];
  };
  const draftWithTag = async (site: Site, name: string, input: object = {}) =>
    site.draft({ slug: name, tagIds: [encodeGlobalId('Tag', (await site.tag(name)).id)], ...input });

  it('shows one draft with its body and tags, and no other', async () => {
    const site = await seedSite(server);
    const { id } = await draftWithTag(site, 'shown', { visibility: 'MEMBERS' });
    await draftWithTag(site, 'other');
    const fields = `
      shown: post(slug: "shown") { markdown viewerCanEdit tags { nodes { slug } } }
      other: post(slug: "other") { id }
      posts(filter: { status: DRAFT }) { totalCount }
      tags { nodes { slug } }`;
    const tags = { nodes: [{ slug: 'shown' }] };
    const preview = await previewOf(id, site.owner);
    expect(await site.read(fields, preview)).toEqual({
      shown: { markdown: 'Text', viewerCanEdit: false, tags },
      other: null,
      posts: { totalCount: 1 },
      tags,
    });
    expect(await site.read('post(slug: "shown") { id }', server)).toEqual({ post: null });
    expect(codesOf(await attempt(preview, 'postPublish', { id }))).toEqual(['UNAUTHENTICATED']);
    expect(codesOf(await attempt(preview, 'previewTokenCreate', { postId: id }))).toEqual(['UNAUTHENTICATED']);
  });

  it('ends when the post becomes one for members, if its maker could not read those', async () => {
    const site = await seedSite(server);
    const { id } = await site.draft();
    const previews = [
      await previewOf(id, await site.owner.key({ scopes: ['drafts:read'] })),
      await previewOf(id, await site.owner.key({ scopes: ['drafts:read', 'posts:read'] })),
    ];
    expect(await Promise.all(previews.map(statusOf))).toEqual([[200], [200]]);
    await attempt(site.owner, 'postUpdate', { id, visibility: 'MEMBERS' });
    expect(await Promise.all(previews.map(statusOf))).toEqual([[401, 'UNAUTHENTICATED'], [200]]);
  });

  it('ends with the key that made it', async () => {
    const site = await seedSite(server);
    const { id } = await site.draft();
    const [revoked, expiring] = [
      await site.owner.key(),
      await site.owner.key({ expiresAt: new Date(Date.now() + MINUTE) }),
    ];
    const previews = [await previewOf(id, revoked), await previewOf(id, expiring)];
    expect(await Promise.all(previews.map(statusOf))).toEqual([[200], [200]]);
    await revoked.revoke();
    await clock.ahead(MINUTE, async () =>
      expect(await Promise.all(previews.map(statusOf))).toEqual([
        [401, 'UNAUTHENTICATED'],
        [401, 'TOKEN_EXPIRED'],
      ]),
    );
  });

  it('works if an earlier release made it, but not for a body that is for members', async () => {
    const site = await seedSite(server);
    const statuses = [];
    for (const visibility of ['PUBLIC', 'MEMBERS'] as const) {
      const post = await site.post({ status: 'DRAFT', publishedAt: null, visibility });
      const jwt = await new SignJWT({ jti: crypto.randomUUID(), sub: post.id, iss: site.owner.id })
        .setProtectedHeader({ alg: 'HS256' })
        .setExpirationTime('5m')
        .sign(deriveKey(server.platform, 'preview token'));
      statuses.push(await statusOf(server.with(bearer(`cwp_${jwt}`))));
    }
    expect(statuses).toEqual([[200], [401, 'UNAUTHENTICATED']]);
  });

  it('lasts 15 minutes, or as asked up to an hour', async () => {
    const site = await seedSite(server);
    const { id } = await site.draft();
    const [used, unused, long] = [
      await previewOf(id, site.owner),
      await previewOf(id, site.owner),
      await previewOf(id, site.owner, { minutes: 60 }),
    ];
    expect(await statusOf(used)).toEqual([200]);
    await clock.ahead(15 * MINUTE, async () =>
      expect(await Promise.all([used, unused, long].map(statusOf))).toEqual([
        [401, 'TOKEN_EXPIRED'],
        [401, 'TOKEN_EXPIRED'],
        [200],
      ]),
    );
    expect(issuePathsOf(await attempt(site.owner, 'previewTokenCreate', { postId: id, minutes: 61 }))).toEqual([
      'input.minutes',
    ]);
  });

  it('ends when its issuer loses the role', async () => {
    const site = await seedSite(server);
    const editor = await seedMember(server, site, 'EDITOR');
    const preview = await previewOf((await site.draft()).id, editor);
    expect(await statusOf(preview)).toEqual([200]);
    await editor.setRole(site.id, 'READER');
    expect(await statusOf(preview)).toEqual([401, 'UNAUTHENTICATED']);
  });

  it('is refused when it is altered, unsigned or cut short', async () => {
    const site = await seedSite(server);
    const tokenParts = async () => (await previewOf((await site.draft()).id, site.owner)).token.split('.');
    const [[header, claims, signature], [, otherClaims]] = [await tokenParts(), await tokenParts()];
    const unsigned = `cwp_${Buffer.from('{"alg":"none"}').toString('base64url')}.${claims}.`;
    for (const token of [`${header}.${otherClaims}.${signature}`, unsigned, `${header}.${claims}`, 'cwp_']) {
      expect(await statusOf(server.with(bearer(token)))).toEqual([401, 'UNAUTHENTICATED']);
    }
  });

  it('shows no body that the key which asks for it could not read', async () => {
    const site = await seedSite(server);
    const { id } = await site.draft({ visibility: 'MEMBERS' });
    const answer = await attempt(await site.owner.key({ scopes: ['drafts:read'] }), 'previewTokenCreate', {
      postId: id,
    });
    expect(answer.errors![0].extensions).toMatchObject({ code: 'FORBIDDEN', scope: 'posts:read' });
  });
});
