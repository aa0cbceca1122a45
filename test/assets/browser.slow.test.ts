import { expect, it } from 'vitest';
import { encodeGlobalId } from '../../src/core/global-id.js';
import { useBrowser } from '../support/browser.js';
import { writerOf } from '../support/kitchen.js';
import { useServer } from '../support/server.js';
import { newLibrary, picture, useFolder } from './support.js';

const server = useServer({ CATCHWORD_DATA_DIR: useFolder(), CATCHWORD_CSP: 'report-only' });
const browser = useBrowser();

it('runs no script of an uploaded SVG or page', async () => {
  const { upload } = await newLibrary(server);
  const script = '<script>document.documentElement.id = "ran"</script>';
  const page = await browser.newPage();
  await page.goto((await upload(`<svg xmlns="http://www.w3.org/2000/svg" id="quiet">${script}</svg>`)).url);
  expect(await page.evaluate('[document.documentElement.id, origin]')).toEqual(['quiet', 'null']);

  const { url } = await upload(`<!doctype html>${script}`, { name: 'page.html' });
  const [download] = await Promise.all([page.waitForEvent('download'), page.goto(url).catch(() => {})]);
  expect(download.suggestedFilename()).toBe('page.html');
});

it("shows a post's image on another origin, in the variant that fits the screen", async () => {
  const { upload, editor, site } = await newLibrary(server);
  const { url } = await upload(await picture(3000, 2000).jpeg().toBuffer(), { name: 'Über uns.jpg' });
  const post = { title: 'Pictured', markdown: `![](${url})` };
  const id = await writerOf(editor, encodeGlobalId('Publication', site.id)).publish('post', post);
  const { node } = await server.data(`{ node(id: "${id}") { ... on Post { html } } }`);

  const page = await browser.newPage();
  await page.setViewportSize({ width: 700, height: 500 });
  await page.setContent(node.html);
  const shown = await page.evaluate('[document.images[0].currentSrc, document.images[0].naturalWidth > 0]');
  expect(shown).toEqual([`${url}?w=800&format=webp`, true]);
});
