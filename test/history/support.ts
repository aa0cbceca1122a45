import { seedMember } from '../support/auth.js';
import { kitchen, seedKitchen } from '../support/kitchen.js';
import { type Client, type TestServer, useServer } from '../support/server.js';
import { adjustableClock, attempt } from '../writing/support.js';

export const IN_DRAFT = { 'Catchword-View': 'draft' };

/** A server whose jobs run only when a test says so. */
export function useHistoryServer(env: Record<string, string> = {}) {
  const clock = adjustableClock();
  const server = useServer({ CATCHWORD_WORKER: 'off', ...env }, { project: kitchen, clock });
  const runJob = (name: string) =>
    server.platform.registry.jobs
      .find((job) => job.name === name)!
      .run(server.platform, undefined as never, new AbortController().signal);
  return { server, clock, runJob };
}

export async function seedDesk(server: TestServer) {
  const desk = await seedKitchen(server);
  const { owner, query } = desk;
  return {
    ...desk,
    member: (role: 'EDITOR' | 'AUTHOR' | 'READER') => seedMember(server, desk.site, role),
    /** Reads in the draft view. */
    async drafted(selection: string, client: Client = owner) {
      const { data, errors } = await client.send(query(selection), {}, IN_DRAFT);
      if (errors) throw new Error(JSON.stringify([errors, server.logs.at(-2), server.logs.at(-1)]));
      return data.publication;
    },
    node: async (id: string, type: string, selection: string, client: Client = owner) =>
      (await client.data(`{ node(id: "${id}") { ... on ${type} { ${selection} } } }`)).node,
    /** The error of a mutation that must fail. */
    async refusal(name: string, input: object, client: Client = owner) {
      const { message, extensions } = (await attempt(client, name, input)).errors![0];
      return { message, ...extensions, paths: extensions.issues?.map(({ path }: any) => path.join('.')) };
    },
  };
}
