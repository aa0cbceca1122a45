import { setTimeout as sleep } from 'node:timers/promises';
import { loadConfig } from '../../src/app/config.js';
import { PUBLICATION } from '../support/dataset.js';
import { encode, open, type Sending, send } from './client.js';
import { type Calls, callPolitely } from './flood.js';
import { type LoadSite, withLoadSite } from './load-site.js';
import { withServer } from './server.js';

const ADDRESS = '192.0.2.2';
const UNREAD_MS = 3000;
const MAX_STORED_MEGABYTES = 10;

/** How often each outcome came: `OK`, or the code of the first error. */
type Outcomes = Record<string, number>;

export interface LoadFigures {
  load: string;
  outcomes: Outcomes;
  reader: Calls;
  misses: string[];
}

interface Load {
  run(url: string, site: LoadSite): Promise<Outcomes>;
  /** Whether the load met the guard that it is meant for, rather than some mistake of its own. */
  isAsExpected(outcomes: Outcomes): boolean;
}

const range = (count: number): number[] => Array.from({ length: count }, (_, index) => index);
const aliases = (count: number, field: (index: number) => string): string =>
  range(count)
    .map((index) => `a${index}: ${field(index)}`)
    .join(' ');
const onSite = (slug: string, selection: string): string => `{ publication(slug: "${slug}") { ${selection} } }`;
const PAGE = 'posts(first: 100) { nodes { html } }';
const LARGE_PAGE = onSite('large', PAGE);
const ALIASED_PAGES = onSite(
  'ordinary',
  aliases(45, () => PAGE),
);
const STARS = '*a* '.repeat(120_000);

/** It parses nothing, or this process would hold up the well-behaved caller by itself. Errors come first in an answer. */
async function outcomeOf(url: string, sending: Sending, beforeReading?: Promise<unknown>): Promise<string> {
  try {
    const response = await open(url, sending);
    response.on('error', () => {});
    await beforeReading;
    let start = '';
    for await (const chunk of response) if (start.length < 2000) start += chunk.subarray(0, 2000);
    return start.startsWith('{"data"') ? 'OK' : (/"code":"(\w+)"/.exec(start)?.[1] ?? 'unreadable');
  } catch {
    return 'no answer';
  }
}

function tally(outcomes: string[]): Outcomes {
  const counts: Outcomes = {};
  for (const outcome of outcomes) counts[outcome] = (counts[outcome] ?? 0) + 1;
  return counts;
}

const atOnce = async (count: number, one: (index: number) => Promise<string>): Promise<Outcomes> =>
  tally(await Promise.all(range(count).map(one)));

const ask = (url: string, query: string, address = ADDRESS): Promise<string> =>
  outcomeOf(url, { address, body: encode({ query }) });

type Mutate = (query: string, variables?: object, headers?: Sending['headers']) => Promise<string>;

async function signIn(url: string, { owner }: LoadSite): Promise<Mutate> {
  const query = 'mutation ($input: SignInInput!) { signIn(input: $input) { accessToken } }';
  const { data } = await send(url, { address: ADDRESS, body: encode({ query, variables: { input: owner } }) });
  const Authorization = `Bearer ${(data as { signIn: { accessToken: string } }).signIn.accessToken}`;
  return (query, variables, headers) =>
    outcomeOf(url, { address: ADDRESS, body: encode({ query, variables }), headers: { Authorization, ...headers } });
}

const someServed = ({ OK = 0, UNAVAILABLE: _, ...others }: Outcomes): boolean =>
  OK > 0 && Object.keys(others).length === 0;

const allRefused = (outcomes: Outcomes): boolean =>
  Object.keys(outcomes).every((code) => code === 'QUERY_TOO_COMPLEX' || code === 'UNAVAILABLE');

const LOADS: Record<string, Load> = {
  '3 requests of 45 aliased pages of 30 KB bodies': {
    run: (url) => atOnce(3, () => ask(url, ALIASED_PAGES)),
    isAsExpected: allRefused,
  },
  'The same, from 6 addresses': {
    run: (url) => atOnce(6, (index) => ask(url, ALIASED_PAGES, `198.51.100.${index}`)),
    isAsExpected: allRefused,
  },
  '4 pages of 900 KB bodies': { run: (url) => atOnce(4, () => ask(url, LARGE_PAGE)), isAsExpected: someServed },
  '12 such pages from 12 addresses, 4 at a time': {
    run: (url) =>
      atOnce(12, (index) =>
        sleep(Math.floor(index / 4) * 1500).then(() => ask(url, LARGE_PAGE, `198.51.100.${index}`)),
      ),
    isAsExpected: someServed,
  },
  '5 such pages in turn, left unread': {
    async run(url) {
      const end = sleep(5 * UNREAD_MS);
      return atOnce(5, async (index) => {
        await sleep(index * UNREAD_MS);
        return outcomeOf(url, { address: ADDRESS, body: encode({ query: LARGE_PAGE }) }, end);
      });
    },
    isAsExpected: ({ OK, UNAVAILABLE }) => OK === 1 && UNAVAILABLE === 4,
  },
  '10 requests of a repeated id with 50 aliases': {
    run(url, { commentId }) {
      const ids = JSON.stringify(range(100).map(() => commentId));
      return atOnce(10, () => ask(url, `{ nodes(ids: ${ids}) { ... on Comment { ${aliases(50, () => 'html')} } } }`));
    },
    isAsExpected: ({ QUERY_TOO_COMPLEX }) => QUERY_TOO_COMPLEX === 10,
  },
  '10 requests of 50 aliased searches': {
    run(url) {
      const search = (index: number): string =>
        `posts(filter: { search: "w0 or w1 or w${index}" }, orderBy: { field: RELEVANCE, direction: DESC }) { nodes { id } }`;
      return atOnce(10, () => ask(url, onSite(PUBLICATION, aliases(50, search))));
    },
    isAsExpected: ({ OK }) => OK === 10,
  },
  '4 bodies of 120,000 emphases, and one under 50 aliases': {
    async run(url, site) {
      const mutate = await signIn(url, site);
      const input = `{ publicationId: "${site.publicationId}", title: "Stars", markdown: $text }`;
      const create = (): string => `postCreate(input: ${input}) { __typename }`;
      return atOnce(5, (index) =>
        mutate(`mutation ($text: String!) { ${aliases(index === 0 ? 50 : 1, create)} }`, { text: STARS }),
      );
    },
    isAsExpected: ({ OK, QUERY_TOO_COMPLEX }) => OK === 4 && QUERY_TOO_COMPLEX === 1,
  },
  '40 idempotent answers of up to 4.5 MB': {
    async run(url, site) {
      const mutate = await signIn(url, site);
      const outcomes: string[] = [];
      for (const index of range(40)) {
        const bodies = aliases(index % 2 ? 5 : 2, () => 'html');
        const query = `mutation { postUpdate(input: { id: "${site.postId}", noIndex: true }) { post { ${bodies} } } }`;
        outcomes.push(await mutate(query, {}, { 'Idempotency-Key': `key-${index}` }));
      }
      const { rows } = await site.db.query('SELECT sum(octet_length(sealed_result)) AS bytes FROM idempotent_requests');
      return { ...tally(outcomes), storedMegabytes: rows[0].bytes / 1e6 };
    },
    isAsExpected: ({ OK, storedMegabytes = 0 }) => OK === 40 && storedMegabytes <= MAX_STORED_MEGABYTES,
  },
  '501 keys': {
    async run(url, site) {
      const mutate = await signIn(url, site);
      const query = 'mutation { apiKeyCreate(input: { name: "A key", scopes: ["posts:read"] }) { __typename } }';
      const outcomes: string[] = [];
      while (outcomes.length < 501) outcomes.push(await mutate(query));
      return tally(outcomes);
    },
    isAsExpected: ({ OK }) => OK === loadConfig({}).caps.keys,
  },
};

/** Runs each load on a new server, while another caller reads. */
export function measureLoads(adminUrl: string, datasetUrl: string, heapMegabytes: number): Promise<LoadFigures[]> {
  return withLoadSite(adminUrl, datasetUrl, async (site) => {
    const figures: LoadFigures[] = [];
    for (const [name, load] of Object.entries(LOADS)) {
      const measured = await withServer(site.databaseUrl, heapMegabytes, ({ url }) => measure(load, url, site));
      figures.push({ load: name, ...measured });
    }
    return figures;
  });
}

async function measure(load: Load, url: string, site: LoadSite): Promise<Omit<LoadFigures, 'load'>> {
  let isOver = false;
  const running = load.run(url, site).finally(() => {
    isOver = true;
  });
  const [outcomes, reader] = await Promise.all([running, callPolitely(url, () => isOver)]);
  const misses: string[] = [];
  if ((await ask(url, '{ __typename }', '192.0.2.4')) !== 'OK') misses.push('the server no longer answers');
  if (reader.errors > 0) misses.push(`the well-behaved caller had ${reader.errors} errors`);
  if (!load.isAsExpected(outcomes)) misses.push(`it was answered with ${JSON.stringify(outcomes)}`);
  return { outcomes, reader, misses };
}
