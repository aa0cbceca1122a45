import { join } from 'node:path';
import { type FieldNode, Kind, type OperationDefinitionNode, parse, print, separateOperations } from 'graphql';
import { createClient } from 'graphql-sse';
import { beforeAll, expect, it, onTestFinished } from 'vitest';
import { encodeGlobalId } from '../../src/core/global-id.js';
import { hashPassword } from '../../src/features/identity/accounts/passwords.js';
import { importPath } from '../../src/features/transfer/import/import-path.js';
import { EXAMPLES } from '../../src/server/graphiql/examples.js';
import { mutate } from '../releases/read-back.js';
import { seedMember } from '../support/auth.js';
import { kitchen } from '../support/kitchen.js';
import { useBilledServer } from '../support/stripe/index.js';
import { type Block, blocksOf, PAGES, ROOT } from './pages.js';
import { PASSWORD, PREPARATIONS, type Scene, VARIABLES } from './variables.js';

/** Its examples need the type that it adds. test/package/extending.test.ts follows it and runs them. */
const RUN_ELSEWHERE = 'docs/guides/extending.md';
const CURL_BODY = /(?:-d|--data|--json)\s+'(\{\s*"query"[^']*)'/g;
const MEANT_TO_FAIL = /^# Fails with ([A-Z_]+)/;

function examplesIn({ place, language, text }: Block) {
  if (language === 'graphql') return [{ place, read: () => ({ query: text }) }];
  return [...text.matchAll(CURL_BODY)].map(([, body]) => ({ place: `${place} (curl)`, read: () => JSON.parse(body!) }));
}

const examples = [
  ...PAGES.filter((page) => page !== RUN_ELSEWHERE).flatMap(blocksOf),
  { place: "GraphiQL's first page", language: 'graphql', text: EXAMPLES },
].flatMap(examplesIn);

// No job runs, so no webhook or mail goes to an address that an example names.
const server = useBilledServer(
  {
    CATCHWORD_WORKER: 'off',
    CATCHWORD_SIGN_UP: 'open',
    CATCHWORD_APP_URL: 'https://blog.example.com',
    CATCHWORD_WEBHOOK_ALLOW_HOSTS: '127.0.0.1',
  },
  { project: kitchen },
);
let demo: { id: string };
let passwordHash: string;

beforeAll(async () => {
  await importPath(server.platform, { path: join(ROOT, 'docs'), publicationSlug: 'demo' });
  demo = await server.prisma.publication.findUniqueOrThrow({ where: { slug: 'demo' } });
  passwordHash = await hashPassword(PASSWORD);
});

it('finds the examples', () => {
  expect(examples.length).toBeGreaterThan(25);
});

it.each(examples.map(({ place, read }) => [place, read] as const))('runs the example at %s', async (_place, read) => {
  const { query, variables } = read();
  const expectedCode = MEANT_TO_FAIL.exec(query)?.[1];
  const documents = Object.values(separateOperations(parse(query)));
  expect(documents, 'A graphql block must hold an operation. Mark any other as text').not.toEqual([]);

  for (const document of documents) {
    const operation = document.definitions.find(
      ({ kind }) => kind === Kind.OPERATION_DEFINITION,
    ) as OperationDefinitionNode;
    const scene = await newScene(operation);
    const request = { query: print(document), variables: { ...(await variablesFor(operation, scene)), ...variables } };
    const { data, errors = [] } =
      operation.operation === 'subscription'
        ? await firstResultOf(request, scene)
        : await scene.user.send(request.query, request.variables);
    if (expectedCode) {
      expect(errors.map(({ extensions }) => extensions.code)).toContain(expectedCode);
    } else {
      expect(errors, 'If it is meant to fail, start it with "# Fails with ERROR_CODE"').toEqual([]);
      expect(Object.values(data), 'It found nothing. The publication is "demo"').not.toContain(null);
    }
  }
});

async function newScene({ selectionSet }: OperationDefinitionNode): Promise<Scene> {
  const user = await seedMember(server, demo, 'OWNER', { isAdmin: true });
  await server.prisma.user.update({ where: { id: user.id }, data: { passwordHash } });
  const scene = { server, user, publicationId: encodeGlobalId('Publication', demo.id) };
  for (const field of selectionSet.selections) await PREPARATIONS[(field as FieldNode).name?.value]?.(scene);
  return scene;
}

async function variablesFor({ variableDefinitions = [] }: OperationDefinitionNode, scene: Scene) {
  const values: Record<string, unknown> = {};
  for (const { variable, type, defaultValue } of variableDefinitions) {
    const name = variable.name.value;
    if (VARIABLES[name]) values[name] = await VARIABLES[name](scene);
    else if (type.kind === Kind.NON_NULL_TYPE && !defaultValue) {
      const known = Object.keys(VARIABLES).join(', ');
      throw new Error(`$${name} has no value. Add it to test/docs/variables.ts, or use one of: ${known}.`);
    }
  }
  return values;
}

/** Subscribes, and publishes a post once the server has answered. */
async function firstResultOf(request: { query: string }, scene: Scene): Promise<{ data?: any; errors?: any[] }> {
  const publish = async () => mutate(scene.user, 'postPublish', { id: await VARIABLES.postId!(scene) }, 'post { id }');
  const client = createClient({
    url: server.url,
    headers: scene.user.headers,
    retryAttempts: 0,
    fetchFn: (url: string, init: RequestInit) => fetch(url, init).finally(publish),
  });
  onTestFinished(client.dispose);
  return (await client.iterate(request).next()).value;
}
