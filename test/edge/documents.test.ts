import { createHash } from 'node:crypto';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { buildSchema } from 'graphql';
import { afterAll, describe, expect, it } from 'vitest';
import { catalogueOf } from '../../src/server/deprecations/catalogue.js';
import { defineFeature } from '../../src/server/feature.js';
import { readManifests } from '../../src/server/persisted/manifests.js';
import { codesOf, useServer } from '../support/server.js';
import { lineOf, post } from './support.js';

const folder = mkdtempSync(join(tmpdir(), 'catchword-manifests-'));
afterAll(() => rmSync(folder, { recursive: true }));

function manifest(name: string, content: unknown) {
  writeFileSync(join(folder, name), typeof content === 'string' ? content : JSON.stringify(content));
  return join(folder, name);
}

const sha256 = (text: string) => createHash('sha256').update(text).digest('hex');
const byHash = (text: string) => ({ extensions: { persistedQuery: { version: 1, sha256Hash: sha256(text) } } });

const CODEGEN = 'query Codegen($skip: Boolean = false) { codegen: __typename b: __typename @skip(if: $skip) }';
const RELAY = 'query Relay {\n  relay: __typename\n}\n';
const APOLLO = 'query Apollo { apollo: __typename }';
const MUTATION = 'mutation Change { __typename }';
const MANIFESTS = [
  manifest('codegen.json', { [`sha256:${sha256(CODEGEN)}`]: CODEGEN, change: MUTATION }),
  manifest('relay.json', `\ufeff${JSON.stringify({ '0f3a': RELAY })}`),
  manifest('apollo.json', { format: 'apollo-persisted-query-manifest', operations: [{ id: 'a1', body: APOLLO }] }),
].join();

const OLD = 'Use current. Deprecated on 2024-01-01. Sunset on 2040-06-30.';
const UNDATED = 'Use current. Deprecated on 2025-03-01.';
const retiring = defineFeature({
  name: 'retiring',
  schema({ builder }) {
    const Age = builder.enumType('Age', { values: { NEW: {}, OLD: { deprecationReason: UNDATED } } });
    const Choice = builder.inputType('Choice', {
      fields: (t) => ({ ages: t.field({ type: [Age] }), old: t.int({ deprecationReason: UNDATED }) }),
    });
    builder.queryFields((t) => ({
      retired: t.int({ access: 'public', deprecationReason: OLD, resolve: () => 1 }),
      current: t.int({
        access: 'public',
        args: { old: t.arg.int({ deprecationReason: UNDATED }), choice: t.arg({ type: Choice }) },
        resolve: () => 2,
      }),
    }));
  },
});

const open = useServer(
  { CATCHWORD_TRUSTED_DOCUMENTS: MANIFESTS, CATCHWORD_APQ_MEGABYTES: '1' },
  { project: { features: [retiring] } },
);

describe('trusted documents', () => {
  const closed = useServer({ CATCHWORD_TRUSTED_DOCUMENTS: MANIFESTS, CATCHWORD_TRUSTED_DOCUMENTS_ONLY: 'on' });

  it.each([
    [{ documentId: `sha256:${sha256(CODEGEN)}`, variables: { skip: true } }, 'codegen'],
    [{ doc_id: '0f3a' }, 'relay'],
    [{ id: '0f3a', query: null }, 'relay'],
    [{ id: null, query: RELAY }, 'relay'],
    [{ documentId: 'a1' }, 'apollo'],
    [byHash(APOLLO), 'apollo'],
  ])('run by %j', async (params, field) => {
    for (const { url } of [open, closed]) expect((await post(url, params)).data).toEqual({ [field]: 'Query' });
  });

  it('run by GET, unless they mutate', async () => {
    expect(await (await fetch(`${closed.url}?documentId=a1`)).json()).toMatchObject({ data: { apollo: 'Query' } });
    expect((await fetch(`${closed.url}?documentId=change`)).status).toBe(405);
  });

  const other = '{ __typename }';

  it.each([
    [{ query: other }, 'UNTRUSTED_DOCUMENT'],
    [{ query: other, documentId: 'a1' }, 'UNTRUSTED_DOCUMENT'],
    [{ query: other, ...byHash(other) }, 'UNTRUSTED_DOCUMENT'],
    [{ query: other, ...byHash(APOLLO) }, 'UNTRUSTED_DOCUMENT'],
    [byHash(other), 'PERSISTED_QUERY_NOT_FOUND'],
    [{ documentId: 'constructor' }, 'PERSISTED_QUERY_NOT_FOUND'],
    [{ documentId: 1 }, 'BAD_REQUEST'],
    [{ query: [other] }, 'BAD_REQUEST'],
    [{ query: { body: other } }, 'BAD_REQUEST'],
    [[], 'BAD_REQUEST'],
  ])('can shut out %j', async (params, code) => {
    expect(codesOf(await post(closed.url, params))).toEqual([code]);
  });

  it('shut out text that comes by GET or as application/graphql', async () => {
    const init = { method: 'POST', headers: { 'Content-Type': 'application/graphql' }, body: other };
    expect((await fetch(`${closed.url}?query=${other}`)).status).toBe(403);
    expect((await fetch(closed.url, init)).status).toBe(403);
  });

  it.each([
    [[join(folder, 'missing.json')], /Cannot read .*missing\.json/],
    [[manifest('broken.json', '{')], /broken\.json: it is not JSON/],
    [[manifest('list.json', [RELAY])], /list\.json is not a manifest/],
    [[manifest('one.json', { a: RELAY }), manifest('two.json', { a: APOLLO })], /two\.json gives the id a/],
  ])('name a bad manifest (%#)', (paths, message) => {
    expect(() => readManifests(paths)).toThrow(message);
  });
});

describe('automatic persisted queries', () => {
  const register = (query: string) => post(open.url, { query, ...byHash(query) });
  const isKnown = async (query: string) => (await post(open.url, byHash(query))).status === 200;

  it('are asked for once, then run by hash', async () => {
    const query = '{ apq: __typename }';
    const url = `${open.url}?extensions=${JSON.stringify(byHash(query).extensions)}`;
    const miss = await fetch(url, { headers: { Accept: 'application/json' } });
    expect([miss.status, miss.headers.get('Cache-Control')]).toEqual([200, 'no-store']);
    expect(await miss.json()).toMatchObject({ errors: [{ message: 'PersistedQueryNotFound' }] });
    await register(query);
    expect(await (await fetch(url)).json()).toMatchObject({ data: { apq: 'Query' } });
  });

  it("cannot take another document's hash", async () => {
    const victim = '{ victim: __typename }';
    expect(codesOf(await post(open.url, { query: '{ __typename }', ...byHash(victim) }))).toEqual(['BAD_REQUEST']);
    expect(await isKnown(victim)).toBe(false);
    await post(open.url, { query: '{ __typename }', ...byHash(APOLLO) });
    expect((await post(open.url, byHash(APOLLO))).data).toEqual({ apollo: 'Query' });
  });

  it('forget the oldest when the store is full', async () => {
    const queries = Array.from({ length: 12 }, (_, index) => `{ a${index}: __typename }`.padEnd(50_000));
    for (const query of queries) await register(query);
    expect([await isKnown(queries[0]!), await isKnown(queries[11]!)]).toEqual([false, true]);
  });

  it('are kept up to 100,000 characters', async () => {
    const [under, over] = ['{ __typename }'.padEnd(100_000), '{ __typename }'.padEnd(100_001)];
    await register(under);
    await register(over);
    expect([await isKnown(under), await isKnown(over)]).toEqual([true, false]);
  });

  describe('switched off', () => {
    const off = useServer({ CATCHWORD_APQ_MEGABYTES: '0' });

    it('tell the client to stop, and still run its text', async () => {
      expect((await post(off.url, { query: APOLLO, ...byHash(APOLLO) })).data).toEqual({ apollo: 'Query' });
      expect((await post(off.url, byHash(APOLLO))).errors[0].message).toBe('PersistedQueryNotSupported');
    });
  });
});

describe('deprecations', () => {
  const BOTH = ['@1704067200', 'Sat, 30 Jun 2040 00:00:00 GMT'];
  const NO_SUNSET = ['@1740787200', null];
  const byVariable = 'query ($choice: Choice) { current(choice: $choice) }';

  it.each([
    ['{ a: retired }', {}, BOTH, ['Query.retired']],
    ['{ ...F ...F } fragment F on Query { retired }', {}, BOTH, ['Query.retired']],
    ['{ current(old: 1) retired }', {}, BOTH, ['Query.current(old:)', 'Query.retired']],
    ['{ current(choice: { old: 1, ages: [OLD] }) }', {}, NO_SUNSET, ['Choice.old', 'Age.OLD']],
    [byVariable, { choice: { old: 1, ages: ['NEW', 'OLD'] } }, NO_SUNSET, ['Choice.old', 'Age.OLD']],
    [byVariable, { choice: { ages: ['NEW'] } }, [null, null], undefined],
    ['{ current }', {}, [null, null], undefined],
  ])('are announced and logged for %s with %j', async (query, variables, dates, coordinates) => {
    for (const answer of [await open.send(query, variables), await open.send(query, variables)]) {
      expect([answer.headers.get('Deprecation'), answer.headers.get('Sunset')]).toEqual(dates);
      expect((await lineOf(open, answer)).deprecated).toEqual(coordinates);
    }
  });

  it('belong to the operation that ran', async () => {
    const answer = await post(open.url, { query: 'query A { retired } query B { current }', operationName: 'B' });
    expect([answer.data, answer.headers.get('Deprecation')]).toEqual([{ current: 2 }, null]);
  });

  it('are counted once a request', async () => {
    const count = async () => {
      const text = await (await fetch(`${open.origin}/metrics`)).text();
      return Number(/deprecated_uses_total\{coordinate="Query.retired"\} (\d+)/.exec(text)?.[1] ?? 0);
    };
    const before = await count();
    for (let sent = 0; sent < 3; sent++) await lineOf(open, await open.send('{ a: retired b: retired }'));
    expect(await count()).toBe(before + 3);
  });

  it.each([
    ['Use b.', 'must say'],
    ['Deprecated on 2024-02-30.', 'where a date'],
    ['Deprecated on 2024-02-01. Sunset on 2024-01-01.', 'lies before'],
  ])('cannot have the reason "%s"', (reason, message) => {
    expect(() => catalogueOf(buildSchema(`type Query { a: Int @deprecated(reason: "${reason}") }`))).toThrow(message);
  });
});
