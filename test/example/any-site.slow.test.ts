import { fileURLToPath } from 'node:url';
import { describe, expect, it, onTestFinished } from 'vitest';
import { item, meta, newBlog, wxr } from '../imports/blog.js';
import { useBrowser } from '../support/browser.js';
import { startCli } from '../support/cli.js';
import { useServer } from '../support/server.js';

const server = useServer();
const fromRoot = (path: string) => fileURLToPath(new URL(`../../${path}`, import.meta.url));

function startExample(publication: string) {
  const example = startCli(
    [fromRoot('examples/blog/server/start.ts'), '--api', server.url, '--publication', publication],
    {
      script: fromRoot('node_modules/tsx/dist/cli.mjs'),
      env: { PORT: '0' },
    },
  );
  onTestFinished(async () => void (await example.stop()));
  return example;
}

const at = (path: string) => `<link>https://one.example${path}</link>`;

function menuItem(id: number, parent: number, target: number | undefined, title = '') {
  const link = target
    ? meta('_menu_item_type', 'post_type') + meta('_menu_item_object_id', target)
    : meta('_menu_item_type', 'custom') + meta('_menu_item_url', '#');
  const menu = '<category domain="nav_menu" nicename="top">Top</category>';
  const inner = menu + link + meta('_menu_item_menu_item_parent', parent);
  return item(id, { title, post_type: 'nav_menu_item', menu_order: id, inner });
}

const SITE = wxr([
  item(1, { title: 'Workshop', post_type: 'page', post_name: 'workshop', inner: at('/workshop/') }),
  item(2, {
    title: 'Πρέσα',
    post_type: 'page',
    post_name: 'πρέσα',
    post_parent: 1,
    inner: at(encodeURI('/workshop/πρέσα/')),
  }),
  item(3, {
    title: 'Opening day',
    post_name: 'opening',
    inner: at('/2020/01/opening.html') + meta('_wp_old_slug', 'start'),
  }),
  item(4, { title: 'Secret', post_type: 'page', status: 'draft' }),
  item(5, { title: 'Plain', inner: at('/?p=5') }),
  menuItem(11, 0, 1),
  menuItem(12, 11, 2),
  menuItem(13, 11, undefined, 'News'),
  menuItem(14, 13, 3),
  menuItem(15, 0, 4),
]);

describe("the example blog on another server's publication", { timeout: 180_000 }, () => {
  const browser = useBrowser();

  it('leads from each link of a nested menu, and from former paths, to its page', async () => {
    const blog = newBlog(server);
    await blog.import(SITE);
    const [, url] = await startExample(blog.slug).waitFor(/is at (\S+)\n/);
    const page = await browser.newPage();
    const heading = () => page.locator('h1').textContent();
    const menu = page.getByRole('navigation', { name: 'Main' });
    await page.goto(url!);
    await expect.poll(() => menu.locator('.menu a').allTextContents()).toEqual(['Workshop', 'Πρέσα', 'Opening day']);

    for (const [name, path, ...above] of [
      ['Workshop', '/workshop/'],
      ['Πρέσα', '/workshop/πρέσα/', 'Workshop'],
      ['Opening day', '/2020/01/opening.html', 'Workshop', 'News'],
    ]) {
      for (const label of above) await menu.getByLabel(`Below ${label}`).click();
      await menu.getByRole('link', { name }).click();
      await expect.poll(heading).toBe(name);
      expect(decodeURI(new URL(page.url()).pathname)).toBe(path);
    }

    for (const [former, path, title] of [
      ['2020/01/start.html', '2020/01/opening.html', 'Opening day'],
      ['?p=5', 'post-5', 'Plain'],
    ]) {
      await page.goto(`${url}${former}`);
      await expect.poll(heading).toBe(title);
      expect(page.url()).toBe(`${url}${path}`);
    }
    await page.goto(`${url}post-4`);
    await expect.poll(heading).toBe('There is no such page');
  });

  it('says so if the server has no such publication', async () => {
    expect(await startExample('missing').exited).toMatchObject({
      code: 1,
      stderr: expect.stringContaining('has no publication "missing"'),
    });
  });
});
