import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { encodeGlobalId } from '../../src/core/global-id.js';
import { seedPublication } from '../support/seed.js';
import { codesOf, issuePathsOf, startServer, useServer } from '../support/server.js';

const server = useServer();

const post = (body: string, headers = {}) => ({
  method: 'POST',
  body,
  headers: { 'Content-Type': 'application/json', Accept: 'application/graphql-response+json', ...headers },
});
const operation = (query: string, more = {}) => post(JSON.stringify({ query, ...more }));

describe('a request that is refused as a whole', () => {
  it.each([
    ['broken JSON', post('{'), 400, 'BAD_REQUEST'],
    ['no query', post('{}'), 400, 'BAD_REQUEST'],
    ['an empty batch', post('[]'), 400, 'BAD_REQUEST'],
    ['an unknown operation name', operation('query A { __typename }', { operationName: 'B' }), 400, 'BAD_REQUEST'],
    ['bad syntax', operation('{'), 400, 'GRAPHQL_PARSE_FAILED'],
    ['an unknown field', operation('{ nothing }'), 400, 'GRAPHQL_VALIDATION_FAILED'],
    ['a missing variable', operation('query ($id: ID!) { node(id: $id) { id } }'), 400, 'BAD_USER_INPUT'],
    ['PUT', { ...post('{}'), method: 'PUT' }, 405, 'METHOD_NOT_ALLOWED'],
    ['an unknown Accept', post('{"query":"{__typename}"}', { Accept: 'image/png' }), 406, 'NOT_ACCEPTABLE'],
    ['an unknown Content-Type', post('{}', { 'Content-Type': 'image/png' }), 415, 'UNSUPPORTED_MEDIA_TYPE'],
  ])('for %s gets its status and code', async (_name, init, status, code) => {
    const response = await fetch(server.url, init);
    const body: any = await response.json();
    expect(response.status).toBe(status);
    expect(body).not.toHaveProperty('data');
    expect(body.errors).toHaveLength(1);
    expect(body.errors[0].extensions).toMatchObject({ code, status, requestId: expect.any(String) });
  });

  it.each(['variables={', 'extensions=%'])('for GET with %s is a bad request', async (parameter) => {
    const response = await fetch(`${server.url}?query={__typename}&${parameter}`);
    expect(response.status).toBe(400);
    expect(((await response.json()) as any).errors[0].extensions.code).toBe('BAD_REQUEST');
  });

  it('never repeats the id of the request that first sent the same document', async () => {
    const [first, second] = [await server.send('{ nothing }'), await server.send('{ nothing }')];
    expect(first.errors![0].extensions.requestId).not.toBe(second.errors![0].extensions.requestId);
  });

  it('names every variable of the wrong type at once', async () => {
    const query =
      'query ($first: Int, $filter: PostFilter) { publication(slug: "a") { posts(first: $first, filter: $filter) { totalCount } } }';
    const answer = await server.send(query, { first: 'ten', filter: { kind: 'NOTE', publishedAfter: 5 } });
    expect(issuePathsOf(answer)).toEqual(['$first', '$filter.kind', '$filter.publishedAfter']);
  });
});

describe('text of any kind', () => {
  it('is answered or refused as bad input, never with a fault', async () => {
    const { slug } = await seedPublication(server);
    const query = `query ($text: String!, $id: ID!, $date: DateTime) {
      other: publication(slug: $text) { id }
      node(id: $id) { id }
      dated: publication(slug: "${slug}") { posts(filter: { updatedAfter: $date }) { totalCount } }
      publication(slug: "${slug}") {
        post(slug: $text) { id } tag(slug: $text) { id } author(slug: $text) { id }
        posts(filter: { search: $text, tag: $text, author: $text }) { totalCount }
      }
    }`;
    const awkward = fc.constantFrom(
      '\0',
      '\ud800',
      '\udfff',
      '%00',
      '%ed%a0%80',
      '\\',
      "'",
      '"',
      '-',
      '!',
      '$1',
      '0000-01-01T00:00:00Z',
    );
    const property = fc.asyncProperty(
      fc.string({ unit: fc.oneof(awkward, fc.string({ unit: 'binary' })) }),
      async (text) => {
        const answer = await server.send(query, { text, id: text, date: text });
        expect(new Set(codesOf(answer))).toEqual(new Set(['BAD_USER_INPUT']));
        if (text.includes('\0') || !text.isWellFormed()) expect(issuePathsOf(answer)).toContain('slug');
      },
    );
    await fc.assert(property, { seed: 11, numRuns: 60 });
  });

  it('survives a search made of nothing but negations', async () => {
    const site = await seedPublication(server);
    await site.post();
    const query = `query ($search: String) { publication(slug: "${site.slug}") { posts(filter: { search: $search }) { totalCount } } }`;
    for (const search of [`${'-'.repeat(150)}body`, `${'- '.repeat(90)}body`, `${'-('.repeat(90)}body`]) {
      expect(codesOf(await server.send(query, { search }))).toEqual([]);
    }
  });
});

describe('an unexpected error', () => {
  it('is masked, leaves the rest of the answer, and is logged once under the request id', async () => {
    const broken = await startServer();
    try {
      const site = await seedPublication(broken);
      const ids = [await site.post(), await site.post()].map(({ id }) => encodeGlobalId('Post', id));
      await broken.platform.db.pool.query('ALTER TABLE tags RENAME TO lost');
      const answer = await broken.send(
        `{ publication(slug: "${site.slug}") { title }
           nodes(ids: ${JSON.stringify(ids)}) { ... on Post { tags { nodes { name } } } } }`,
      );
      const { requestId } = answer.errors![0].extensions;
      expect(answer.data).toEqual({ publication: { title: 'A site' }, nodes: [null, null] });
      expect(answer.errors![0]).toEqual({
        message: 'Unexpected error.',
        locations: [expect.anything()],
        path: ['nodes', 0, 'tags'],
        extensions: { code: 'INTERNAL_SERVER_ERROR', status: 500, requestId },
      });
      expect(broken.logs.filter((line) => line.err)).toMatchObject([
        { requestId, err: { message: 'relation "tags" does not exist', stack: expect.any(String) } },
      ]);
    } finally {
      await broken.close();
    }
  });
});

describe('other routes', () => {
  it.each([
    ['GET', '/nothing', 404, 'NOT_FOUND'],
    ['POST', '/health/live', 405, 'METHOD_NOT_ALLOWED'],
  ])('answer %s %s as a problem', async (method, path, status, code) => {
    const response = await fetch(server.origin + path, { method });
    expect(response.status).toBe(status);
    expect(response.headers.get('Content-Type')).toBe('application/problem+json');
    expect(await response.json()).toMatchObject({ status, code, requestId: expect.any(String) });
  });
});
