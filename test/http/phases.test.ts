import { createClient } from 'graphql-ws';
import { beforeEach, expect, it, onTestFinished } from 'vitest';
import { WebSocket } from 'ws';
import { createApp, defineFeature, inPhase, loadConfig, type RequestContext } from '../../src/index.js';
import { PHASES } from '../../src/server/phases.js';
import { TEST_SECRET, useServer } from '../support/server.js';

/** The phases whose plugin each request has met, by hook. */
const met = new Map<string, Record<string, string[]>>();
beforeEach(() => met.clear());

function note({ requestId }: RequestContext, hook: string, phase: string) {
  const hooks = met.get(requestId) ?? {};
  met.set(requestId, { ...hooks, [hook]: [...(hooks[hook] ?? []), phase] });
}

const probes = defineFeature({
  name: 'probes',
  schema({ builder }) {
    builder.queryField('probe', (t) => t.boolean({ access: 'public', resolve: () => true }));
  },
  // Listed backwards, so that only their phases can put them in order.
  plugins: PHASES.toReversed().map((phase) =>
    inPhase(phase, () => ({
      onRequest: ({ serverContext }) => note(serverContext, 'request', phase),
      onParams: ({ context }) => note(context, 'params', phase),
      onValidate: ({ context }) => note(context, 'validate', phase),
      onExecute: ({ args }) => note(args.contextValue, 'execute', phase),
      onResultProcess: ({ serverContext }) => note(serverContext as RequestContext, 'result', phase),
    })),
  ),
});

const server = useServer({}, { project: { features: [probes] } });
const OPERATION = { query: '{ probe }' };
const posting = (body: unknown) =>
  new Request(server.url, {
    method: 'POST',
    headers: { 'Content-Type': 'application/json' },
    body: JSON.stringify(body),
  });
const twice = async (send: () => Promise<unknown>) => [await send(), await send()];

const WAYS: Record<string, () => Promise<unknown>> = {
  'a POST': () => twice(async () => (await fetch(posting(OPERATION))).json()),
  'a batch': async () => (await fetch(posting([OPERATION, OPERATION]))).json(),
  'a WebSocket': () => {
    const client = createClient({ url: server.url.replace('http', 'ws'), webSocketImpl: WebSocket, lazy: false });
    onTestFinished(() => client.dispose());
    return twice(async () => (await client.iterate(OPERATION).next()).value);
  },
  fetch: () => twice(async () => (await server.app.fetch(posting(OPERATION))).json()),
  execute: () => twice(() => server.app.execute(OPERATION)),
};

it.each(Object.keys(WAYS))('each operation that comes by %s meets every phase, once and in order', async (way) => {
  expect(await WAYS[way]!()).toMatchObject([{ data: { probe: true } }, { data: { probe: true } }]);
  const all = { request: PHASES, params: PHASES, validate: PHASES, execute: PHASES, result: PHASES };
  expect([...met.values()].filter(({ params }) => params)).toEqual([all, all]);
});

it("another app in the process has neither this one's fields nor its plugins", async () => {
  const other = await createApp(
    loadConfig({ DATABASE_URL: server.databaseUrl, CATCHWORD_SECRET: TEST_SECRET, CATCHWORD_LOG_LEVEL: 'silent' }),
  );
  onTestFinished(other.close);
  expect((await other.execute(OPERATION)).errors?.[0]?.message).toContain('Cannot query field "probe"');
  expect(met.size).toBe(0);
  await other.close();
  expect(await server.data(OPERATION.query)).toEqual({ probe: true });
});
