import { cpSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { basename, join } from 'node:path';
import { expect } from 'vitest';
import { blocksOf } from '../docs/pages.js';
import { runCli, startCli } from '../support/cli.js';
import { CHECKOUT, PATH, run } from './support.js';

const blocks = blocksOf('examples/catalogue/README.md');
const MADE_BY_RUNNING = ['node_modules', 'package-lock.json', 'generated', '.catchword', '.env'];

const RELAY_SOURCE = `graphql\`
  fragment shop_products on Publication
  @refetchable(queryName: "shopProductsQuery")
  @argumentDefinitions(first: { type: "Int" }, after: { type: "String" }, filter: { type: "ProductFilter" }) {
    products(first: $first, after: $after, filter: $filter) @connection(key: "shop_products") {
      edges { node { name availability details { ... on ProductDetailsText { body { html } } } } }
    }
  }
\`;
graphql\`
  mutation shopAddMutation($input: ProductCreateInput!, $connections: [ID!]!) {
    productCreate(input: $input) { edge @prependEdge(connections: $connections) { node { name } } }
  }
\`;
`;

async function expectRelayToCompile(project: string): Promise<void> {
  const folder = join(project, 'relay');
  mkdirSync(join(folder, 'src'), { recursive: true });
  cpSync(join(project, 'schema.graphql'), join(folder, 'schema.graphql'));
  writeFileSync(join(folder, 'src/shop.ts'), RELAY_SOURCE);
  const config = { src: 'src', schema: 'schema.graphql', language: 'typescript' };
  writeFileSync(join(folder, 'relay.config.json'), JSON.stringify(config));
  await run(folder, createRequire(import.meta.url)('relay-compiler'), '--noWatchman');
  expect(readFileSync(join(folder, 'src/__generated__/shopProductsQuery.graphql.ts'), 'utf8')).toContain(
    'ProductFilter',
  );
}

/** Follows the example's README in a copy that depends on the tarball. Its type check covers inference.ts too. */
export async function expectCatalogueToWork(project: string, tarball: string): Promise<void> {
  const [setUp, use, printed] = blocks.map(({ text }) => text) as [string, string, string];
  const filter = (path: string) => !MADE_BY_RUNNING.includes(basename(path));
  cpSync(join(CHECKOUT, 'examples/catalogue'), project, { recursive: true, filter });
  cpSync(new URL('inference.ts', import.meta.url), join(project, 'inference.ts'));
  await run(project, 'npm', 'pkg', 'set', `dependencies.catchword=file:${tarball}`);
  await run(project, 'sh', '-ec', setUp.replace(/^npm start\n/m, ''));
  await expectRelayToCompile(project);

  const env = { PATH, HOME: project, PORT: '0', npm_config_update_notifier: 'false' };
  const server = startCli(['start'], { command: ['npm'], cwd: project, env });
  try {
    const API_URL = (await server.waitFor(/serving (\S+)\n/))[1];
    const input = 'a long and unusual password\n';
    const result = await runCli([use], { command: ['sh', '-ec'], cwd: project, env: { ...env, API_URL }, input });
    expect(result).toMatchObject({ code: 0 });
    expect(result.stdout.slice(result.stdout.search(/^\d+\.\d\d /m))).toBe(printed);
  } finally {
    await server.stop();
  }
}
