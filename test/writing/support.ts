import { decodeGlobalId, encodeGlobalId } from '../../src/core/global-id.js';
import { digestOf } from '../../src/core/secret-token.js';
import { seedMember } from '../support/auth.js';
import { seedPublication } from '../support/seed.js';
import type { Client, TestServer } from '../support/server.js';

export function documentOf(name: string, fields: string): string {
  const type = `${name.charAt(0).toUpperCase()}${name.slice(1)}Input`;
  return `mutation ($input: ${type}!) { ${name}(input: $input) { ${fields} } }`;
}

/** Sends a mutation and returns the whole answer. */
export const attempt = (client: Client, name: string, input: object, fields = '__typename') =>
  client.send(documentOf(name, fields), { input });

/** Sends a mutation that must succeed and returns its payload. */
export const mutate = async (client: Client, name: string, input: object, fields = '__typename') =>
  (await client.data(documentOf(name, fields), { input }))[name];

export const databaseId = (globalId: string) => decodeGlobalId(globalId)!.id;

/** A publication with an owner. */
export async function seedSite(server: TestServer) {
  const publication = await seedPublication(server);
  const owner = await seedMember(server, publication, 'OWNER', { name: 'The owner' });
  const publicationId = encodeGlobalId('Publication', publication.id);
  return {
    ...publication,
    publicationId,
    owner,
    /** Creates a draft through the API. */
    draft: async (input: object = {}, fields = 'id slug', client: Client = owner) =>
      (
        await mutate(
          client,
          'postCreate',
          { publicationId, title: 'Hello', markdown: 'Text', ...input },
          `post { ${fields} }`,
        )
      ).post,
    /** Stores an invitation whose token the test knows. */
    invite: (email: string, token: string, invitedById = owner.id) =>
      server.prisma.invitation.create({
        data: {
          publicationId: publication.id,
          email,
          role: 'OWNER',
          tokenHash: digestOf(token),
          invitedById,
          createdAt: new Date(),
          expiresAt: new Date(Date.now() + DAY),
        },
      }),
    /** Reads fields of the publication, by default as its owner. */
    read: async (fields: string, client: Client = owner) =>
      (await client.data(`{ publication(slug: "${publication.slug}") { ${fields} } }`)).publication,
    eventTypes: async () =>
      (
        await server.prisma.event.findMany({ where: { publicationId: publication.id }, orderBy: { position: 'asc' } })
      ).map(({ type }) => type),
  };
}

export type Site = Awaited<ReturnType<typeof seedSite>>;

/** A clock that keeps time, and that a test can put forward. */
export function adjustableClock() {
  let offsetMs = 0;
  return {
    now: () => new Date(Date.now() + offsetMs),
    async ahead(ms: number, work: () => Promise<unknown>) {
      offsetMs = ms;
      try {
        await work();
      } finally {
        offsetMs = 0;
      }
    },
  };
}

export const MINUTE = 60_000;
export const DAY = 24 * 60 * MINUTE;
