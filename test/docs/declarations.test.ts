import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { parse, validate } from 'graphql';
import { expect, it, onTestFinished } from 'vitest';
import { registryOf } from '../../src/app/project.js';
import type { Project } from '../../src/index.js';
import { buildSchema } from '../../src/server/request-handler.js';
import { seedKitchen } from '../support/kitchen.js';
import { startServer } from '../support/server.js';
import { blocksOf, ROOT } from './pages.js';

const textsOf = (page: string, wanted: string) =>
  blocksOf(page).flatMap(({ language, text }) => (language === wanted ? text : []));

/** Runs the page's first TypeScript block. */
async function projectOf(page: string): Promise<Project> {
  const folder = mkdtempSync(join(tmpdir(), 'catchword-docs-'));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  const file = join(folder, 'catchword.config.ts');
  writeFileSync(file, textsOf(page, 'ts')[0]!.replace("'catchword'", JSON.stringify(join(ROOT, 'src/index.ts'))));
  return (await import(file)).default;
}

it("answers the README's first query under its declaration", async () => {
  const server = await startServer({}, { project: await projectOf('README.md') });
  onTestFinished(server.close);
  const { site, publish } = await seedKitchen(server);
  await server.prisma.publication.update({ where: { id: site.id }, data: { slug: 'demo' } });
  for (const [title, minutes] of Object.entries({ Stew: 90, Soup: 30, Toast: 5 }))
    await publish('recipe', { title, minutes });
  expect((await server.data(textsOf('README.md', 'graphql')[0]!)).publication.recipes.nodes).toEqual([
    { title: 'Toast', minutes: 5, story: null },
    { title: 'Soup', minutes: 30, story: null },
  ]);
});

it("has only operations in the guides that the guide's own declaration allows", async () => {
  const schema = buildSchema(registryOf(await projectOf('docs/guides/content-types.md')));
  const operations = ['content-types', 'filters'].flatMap((name) => textsOf(`docs/guides/${name}.md`, 'graphql'));
  expect(operations).not.toEqual([]);
  expect(operations.flatMap((text) => validate(schema, parse(text)))).toEqual([]);
});
