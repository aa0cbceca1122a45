import type { RequestListener } from 'node:http';
import type { Page } from 'playwright-core';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { encodeGlobalId } from '../../src/core/global-id.js';
import { seedUser } from '../support/auth.js';
import { useBrowser } from '../support/browser.js';
import { seedPublication } from '../support/seed.js';
import { useServer } from '../support/server.js';
import { startSite } from './support.js';

const blankPage: RequestListener = (_req, res) => res.setHeader('Content-Type', 'text/html').end('<!doctype html>');
const [site, sibling] = [await startSite(blankPage), await startSite(blankPage)];
afterAll(() => Promise.all([site.close(), sibling.close()]));

// The API is on 127.0.0.1, so localhost is another site, and another port is another origin of the same site.
const ALLOWED = `http://127.0.0.1:${site.port}`;
const FOREIGN = {
  'another site': `http://localhost:${site.port}`,
  'the same site': `http://127.0.0.1:${sibling.port}`,
};

// With SameSite=None, the browser does nothing to protect the user, and the server's own guard is what is tested.
const server = useServer({
  CATCHWORD_CORS_ORIGINS: ALLOWED,
  CATCHWORD_COOKIE_SAME_SITE: 'none',
  CATCHWORD_GRAPHIQL: 'off',
});
const browser = useBrowser();

const author = { email: 'author@example.com', password: 'a long and unusual password' };
let publicationId: string;

beforeAll(async () => {
  const { id } = await seedPublication(server);
  publicationId = encodeGlobalId('Publication', id);
  await seedUser(server, { ...author, roles: { [id]: 'OWNER' } });
});

const createPost = (title: string) =>
  `mutation { postCreate(input: { publicationId: "${publicationId}", title: "${title}", markdown: "A" }) { post { title } } }`;
const countPosts = (title: string) => server.prisma.post.count({ where: { title } });

function call(page: Page, query: string) {
  return page.evaluate(
    async ({ url, query }) => {
      const headers = { 'Content-Type': 'application/json' };
      const init = { method: 'POST', credentials: 'include' as const, headers, body: JSON.stringify({ query }) };
      const response = await fetch(url, init);
      return { ...((await response.json()) as any), rateLimit: response.headers.get('RateLimit') };
    },
    { url: server.url, query },
  );
}

async function signedInPage() {
  const page = await browser.newPage();
  await page.goto(ALLOWED);
  const input = `email: "${author.email}", password: "${author.password}", useCookies: true`;
  expect((await call(page, `mutation { signIn(input: { ${input} }) { __typename } }`)).errors).toBeUndefined();
  return page;
}

it('an allowed origin writes with its cookie and reads its limit', async () => {
  const page = await signedInPage();
  expect((await call(page, createPost('Allowed'))).rateLimit).toContain('r=');
  expect(await countPosts('Allowed')).toBe(1);
  expect(await page.evaluate('document.cookie')).toBe('');
});

describe.each(Object.entries(FOREIGN))('a page of %s that is not listed', (_name, origin) => {
  it('can neither write nor read with a script', async () => {
    const page = await signedInPage();
    await page.goto(origin);
    await expect(call(page, createPost('Forged'))).rejects.toThrow('Failed to fetch');
    const read = page.evaluate((url) => fetch(url), `${server.url}?query={__typename}`);
    await expect(read).rejects.toThrow('Failed to fetch');
    expect(await countPosts('Forged')).toBe(0);
  });

  it("cannot mutate with a form, though the browser sends the user's cookie", async () => {
    const page = await signedInPage();
    const query = createPost('Forged');
    for (const [method, type, name, value, status] of [
      ['post', 'application/x-www-form-urlencoded', 'query', query, 403],
      ['post', 'multipart/form-data', 'operations', JSON.stringify({ query }), 403],
      // With the = that the browser puts between name and value, this body is valid JSON.
      ['post', 'text/plain', `{"query":${JSON.stringify(query)},"variables":{"a":"`, '"}}', 403],
      ['get', 'application/x-www-form-urlencoded', 'query', query, 405],
    ]) {
      await page.goto(origin);
      await page.setContent(`<form action="${server.url}" method="${method}" enctype="${type}">
        <input name='${name}' value='${value}'><button>Send</button></form>`);
      const [response] = await Promise.all([page.waitForResponse(`${server.url}*`), page.click('button')]);
      expect(await response.request().headerValue('Cookie')).toContain('catchword_access');
      expect(response.status()).toBe(status);
    }
    expect(await countPosts('Forged')).toBe(0);
  });
});

describe('GraphiQL', () => {
  const server = useServer();

  it('runs an example and shows the schema, under the policy and with no network', async () => {
    const demo = await seedPublication(server);
    await server.prisma.publication.update({ where: { id: demo.id }, data: { slug: 'demo' } });
    await demo.post({ title: 'Catchwords' });
    const page = await browser.newPage();
    const problems: string[] = [];
    page.on('console', (message) => message.type() === 'error' && problems.push(message.text()));
    page.on('pageerror', (error) => problems.push(error.message));
    page.on('request', (request) => {
      const url = request.url();
      if (url.startsWith('http') && !url.startsWith(server.origin)) problems.push(url);
    });

    await page.goto(server.url);
    await page.getByText('LatestPosts').last().waitFor();
    await page.click('.graphiql-execute-button');
    await page.getByRole('menuitem', { name: 'LatestPosts' }).click();
    await page.locator('.result-window').getByText('Catchwords').waitFor();
    await page.getByRole('button', { name: 'Show Documentation Explorer' }).click();
    await page.locator('.graphiql-doc-explorer').getByText('PostConnection', { exact: true }).waitFor();
    expect(problems).toEqual([]);
    expect(server.logs.filter(({ directive }) => directive)).toEqual([]);

    // The policy is really in force: an injected script is blocked and reported.
    await page.evaluate(
      `document.body.append(Object.assign(document.createElement('script'), { text: 'self.ran = 1' }))`,
    );
    expect(await page.evaluate('self.ran')).toBeUndefined();
    await expect.poll(() => server.logs.find(({ directive }) => directive)).toMatchObject({ blocked: 'inline' });
  });
});
