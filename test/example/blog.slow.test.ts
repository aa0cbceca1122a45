import { readdirSync } from 'node:fs';
import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import type { Page } from 'playwright-core';
import { SaxesParser } from 'saxes';
import { afterAll, afterEach, beforeAll, describe, expect, it, onTestFinished } from 'vitest';
import { stoppedClock } from '../limits/support.js';
import { useBrowser } from '../support/browser.js';
import { type RunningCli, startCli } from '../support/cli.js';
import { addSecondFactor } from '../support/second-factor.js';
import { type Client, clientOf } from '../support/server.js';

const fromRoot = (path: string) => fileURLToPath(new URL(`../../${path}`, import.meta.url));
const PINNED = 'What a catchword is for';

let folder: string;
let example: RunningCli;
let origin: string;
let account: { email: string; password: string };
let owner: Client;
let publicationId: string;
let created: string[] = [];

beforeAll(async () => {
  folder = await mkdtemp(join(tmpdir(), 'catchword-blog-'));
  // What `npm run example` runs.
  example = startCli([fromRoot('examples/blog/server/start.ts')], {
    script: fromRoot('node_modules/tsx/dist/cli.mjs'),
    env: { PORT: '0', TMPDIR: folder },
  });
  const [, url, email, password] = await example.waitFor(/is at (\S+)\nSign in as (\S+) with the password (\S+)\n/);
  origin = new URL(url!).origin;
  account = { email: email!, password: password! };
  const { signIn } = await clientOf(`${origin}/graphql`).data(
    'mutation ($input: SignInInput!) { signIn(input: $input) { accessToken } }',
    { input: account },
  );
  owner = clientOf(`${origin}/graphql`, { Authorization: `Bearer ${signIn.accessToken}` });
  publicationId = (await owner.data('{ publication(slug: "composing-room") { id } }')).publication.id;
}, 180_000);

afterEach(async () => {
  for (const id of created) await owner.data(`mutation { postDelete(input: { id: "${id}" }) { deletedId } }`);
  created = [];
});

afterAll(async () => {
  await example?.stop();
  await rm(folder, { recursive: true, force: true });
});

async function publish(fields: object) {
  const { postCreate } = await owner.data(
    'mutation ($input: PostCreateInput!) { postCreate(input: $input) { post { id slug } } }',
    { input: { publicationId, markdown: 'Text', ...fields } },
  );
  created.push(postCreate.post.id);
  await owner.data(`mutation { postPublish(input: { id: "${postCreate.post.id}" }) { __typename } }`);
  return postCreate.post;
}

describe('the example blog in Chromium', { timeout: 120_000 }, () => {
  const browser = useBrowser();
  const complaints: string[] = [];
  afterEach(() => void expect(complaints.splice(0)).toEqual([]));

  async function open(path: string, prepare?: (page: Page) => Promise<unknown>) {
    const page = await browser.newPage();
    page.on('pageerror', (error) => complaints.push(error.message));
    page.on('console', (message) => {
      const isComplaint = ['error', 'warning'].includes(message.type());
      if (isComplaint && !message.text().startsWith('Failed to load resource')) complaints.push(message.text());
    });
    await prepare?.(page);
    await page.goto(origin + path);
    return page;
  }

  const titles = (page: Page) => page.locator('.card h2').allTextContents();
  const heading = (page: Page) => page.locator('h1').textContent();
  const link = (page: Page, name: string) => page.getByRole('link', { name, exact: true }).first();
  const button = (page: Page, name: string) => page.getByRole('button', { name, exact: true });

  async function signIn(page: Page, password = account.password) {
    await page.getByLabel('E-mail address').fill(account.email);
    await page.getByLabel('Password').fill(password);
    await button(page, 'Sign in').click();
  }

  it('lists the same posts by "load more" and by numbered pages', async () => {
    const page = await open('/');
    await expect.poll(() => titles(page)).toHaveLength(6);
    for (const length of [11, 13]) {
      await button(page, 'Load more').click();
      await expect.poll(() => titles(page)).toHaveLength(length);
    }
    expect(await button(page, 'Load more').count()).toBe(0);
    const [first, ...others] = await titles(page);
    expect(first).toBe(PINNED);

    const byDate = others.toSpliced(4, 0, PINNED);
    await link(page, 'Archive').click();
    for (const number of [2, 3, 1]) {
      await link(page, `${number}`).click();
      await expect.poll(() => titles(page)).toEqual(byDate.slice(number * 5 - 5, number * 5));
    }
    expect(await page.getByLabel('Pages').getByRole('link').allTextContents()).toEqual(['1', '2', '3']);
  });

  it('leads from a post with its comments to a tag, a search and a page', async () => {
    const page = await open('/');
    await link(page, PINNED).click();
    await expect
      .poll(() => page.locator('.comments article').allTextContents())
      .toEqual([expect.stringContaining('Did scribes'), expect.stringContaining('in reply to A reader')]);
    expect(await page.title()).toBe(PINNED);
    expect(await page.locator('.body em').first().textContent()).toBe('are');

    await link(page, 'Binding').click();
    await expect.poll(() => titles(page)).toEqual(['Folio, quarto, octavo', PINNED, 'Signatures and gatherings']);

    await page.getByRole('searchbox').fill('pulp');
    await page.getByRole('searchbox').press('Enter');
    await expect.poll(() => titles(page)).toEqual(['The deckle edge']);

    await link(page, 'About').click();
    await expect.poll(() => heading(page)).toBe('About');
  });

  it('follows an old slug to one in another script, and shows a title as text', async () => {
    const title = '<img src=x> & "co"';
    const { id } = await publish({ title, slug: 'old' });
    await owner.data(`mutation { postUpdate(input: { id: "${id}", slug: "活字" }) { __typename } }`);
    const page = await open('/posts/old');
    await expect.poll(() => heading(page)).toBe(title);
    expect(decodeURI(page.url())).toBe(`${origin}/posts/活字`);
  });

  it("signs in by cookie, renews it unnoticed, and closes a members' post again on signing out", async () => {
    const page = await open('/posts/a-printers-proof-marks');
    await page.locator('.notice').getByRole('link').click();
    await signIn(page, 'not the password');
    await page.getByRole('alert').waitFor();
    await signIn(page);
    await button(page, 'Sign out').waitFor();
    const cookies = await page.context().cookies();
    expect(cookies.map(({ httpOnly }) => httpOnly)).toEqual([true, true]);
    expect(await page.evaluate('[document.cookie, localStorage.length, sessionStorage.length]')).toEqual(['', 0, 0]);

    // Stands in for the wait until the access token expires. The refresh and the retry are real.
    const expired = { status: 401, json: { errors: [{ message: 'Expired', extensions: { code: 'TOKEN_EXPIRED' } }] } };
    await link(page, "A printer's proof marks").waitFor();
    await page.route('**/graphql', (route) => route.fulfill(expired), { times: 1 });
    await link(page, "A printer's proof marks").click();
    await page.getByText('A caret shows').waitFor();
    expect(await page.context().cookies()).not.toEqual(cookies);

    await button(page, 'Sign out').click();
    await link(page, 'Sign in').waitFor();
    expect(await page.context().cookies()).toEqual([]);
    await link(page, "A printer's proof marks").click();
    await page.getByText('This post is for members.').waitFor();
  });

  it("takes a second factor's code", async () => {
    const { code, wrongCode, recoveryCodes } = await addSecondFactor({ platform: { clock: stoppedClock() } }, owner);
    onTestFinished(() =>
      owner.data(`mutation { secondFactorRemove(input: { code: "${recoveryCodes[0]}" }) { success } }`),
    );
    const page = await open('/sign-in');
    await signIn(page);
    await page.getByRole('alert').getByText('has a second factor').waitFor();
    await page.getByLabel('Code').fill(wrongCode());
    await signIn(page);
    await page.getByText('Must be a current code').waitFor();
    await page.getByLabel('Code').fill(code(1));
    await signIn(page);
    await button(page, 'Sign out').waitFor();
  });

  it('shows each problem of a draft at its field, then publishes it to a reader who is watching', async () => {
    const reader = await open('/');
    await expect.poll(() => titles(reader)).toHaveLength(6);
    const page = await open('/sign-in');
    await signIn(page);
    await link(page, 'Write').click();
    const problems = async () =>
      Promise.all(
        ['Title', 'Slug', 'Original URL', 'Text, in Markdown'].map(async (label) =>
          page.locator(`[id="${await page.getByLabel(label).getAttribute('aria-describedby')}"]`).textContent(),
        ),
      );

    await page.getByLabel('Slug').fill('-a/b');
    await page.getByLabel('Original URL').fill('elsewhere');
    await page.getByLabel('Text, in Markdown').fill('Still **wet**.');
    await button(page, 'Save draft').click();
    await expect
      .poll(problems)
      .toEqual(['Must not be blank', expect.stringContaining('Must start with'), 'Must be an http or https URL', '']);

    await page.getByLabel('Title').fill('Fresh ink');
    await page.getByLabel('Slug').fill('ligatures');
    await page.getByLabel('Original URL').clear();
    await button(page, 'Save draft').click();
    await expect.poll(problems).toEqual(['', expect.stringContaining('has this slug already'), '', '']);

    await page.getByLabel('Slug').clear();
    await button(page, 'Save draft').click();
    await page.getByText('Not published').waitFor();
    created.push(
      (await owner.data('{ publication(slug: "composing-room") { post(slug: "fresh-ink") { id } } }')).publication.post
        .id,
    );
    expect(await page.locator('.body strong').textContent()).toBe('wet');
    expect(await titles(reader)).not.toContain('Fresh ink');

    await button(page, 'Publish').click();
    await expect.poll(async () => (await titles(reader)).slice(0, 2)).toEqual([PINNED, 'Fresh ink']);
    await button(reader, 'Load more').click();
    await expect.poll(() => titles(reader)).toHaveLength(12);

    await page.getByLabel('Your name').fill('The owner');
    await page.getByLabel('Your comment').fill('First <b>!');
    await button(page, 'Add comment').click();
    await expect.poll(() => page.locator('.comments .body').allInnerTexts()).toEqual(['First <b>!']);
  });

  it('catches up on what was published while its stream was down', async () => {
    let isDown = true;
    const page = await open('/', (page) =>
      page.route('**/graphql', (route) =>
        isDown && route.request().postData()?.includes('subscription') ? route.abort() : route.continue(),
      ),
    );
    await expect.poll(() => titles(page)).toHaveLength(6);
    await publish({ title: 'A page', kind: 'PAGE' });
    await publish({ title: 'Missed' });
    isDown = false;
    await expect
      .poll(async () => (await titles(page)).slice(0, 3))
      .toEqual([PINNED, 'Missed', 'Upper case, lower case']);
  });
});

describe('the example blog, without a browser', () => {
  /** The text of each element, by its path. It throws unless the document is well-formed. */
  async function readXml(path: string) {
    const texts: Record<string, string[]> = {};
    const open: string[] = [];
    const parser = new SaxesParser({ xmlns: true });
    parser.on('opentag', ({ name }) => void open.push(name));
    parser.on('closetag', () => void open.pop());
    parser.on('text', (text) => {
      const key = open.slice(-2).join('/');
      texts[key] = [...(texts[key] ?? []), text];
    });
    parser.write(await (await fetch(origin + path)).text()).close();
    return texts;
  }

  it("has a feed of the newest posts, with no members' text in it", async () => {
    const { id } = await publish({ title: 'Q&A <live> ]]>\uffff', slug: 'вопросы', markdown: 'A *form*\f feed' });
    const feed = await readXml('/rss.xml');
    expect(feed['channel/title']).toEqual(['The Composing Room']);
    expect(feed['item/title']).toHaveLength(14);
    expect(['guid', 'title', 'link'].map((name) => feed[`item/${name}`]![0])).toEqual([
      id,
      'Q&A <live> ]]>',
      encodeURI(`${origin}/posts/вопросы`),
    ]);
    expect(feed['item/description']![0]).toContain('<em>form</em>');
    expect(feed['item/pubDate']).toContain('Mon, 23 Mar 2026 09:00:00 GMT');
    expect(feed['item/description']).toContain('<p>A short guide to the marks in the margin.</p>');
    expect(JSON.stringify(feed)).not.toContain('A caret shows');
  });

  it('has a sitemap of the posts and pages that search engines should list', async () => {
    await publish({ title: 'Hidden', noIndex: true });
    await publish({ title: 'A copy', canonicalUrl: 'https://example.com/original' });
    const sitemap = await readXml('/sitemap.xml');
    expect(sitemap['url/loc']).toHaveLength(14);
    expect(sitemap['url/loc']).toEqual(expect.arrayContaining([`${origin}/posts/about`, `${origin}/posts/ligatures`]));
    expect(sitemap['url/lastmod']!.filter(Date.parse)).toHaveLength(14);
  });

  it('stops on Ctrl-C, and leaves no data behind', async () => {
    const dataFolders = () => readdirSync(folder).filter((name) => name.startsWith('catchword-example-'));
    expect(dataFolders()).toHaveLength(1);
    expect(await example.stop()).toMatchObject({
      code: 0,
      stdout: expect.stringMatching(/^Catchword is serving http/),
      stderr: expect.not.stringMatching(/error|warn/i),
    });
    expect(dataFolders()).toEqual([]);
  });
});
