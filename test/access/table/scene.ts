import { encodeGlobalId } from '../../../src/core/global-id.js';
import { type SeededUser, seedUser, type UserSeed } from '../../support/auth.js';
import { type SeededPublication, seedPublication, unique } from '../../support/seed.js';
import type { TestServer } from '../../support/server.js';

const CAST = {
  admin: () => ({ isAdmin: true }),
  owner: (site) => ({ roles: { [site]: 'OWNER' } }),
  editor: (site) => ({ roles: { [site]: 'EDITOR' } }),
  /** Owns the posts that rows ask about. */
  author: (site) => ({ roles: { [site]: 'AUTHOR' } }),
  /** Another author, who owns none of them. */
  colleague: (site) => ({ roles: { [site]: 'AUTHOR' } }),
  billing: (site) => ({ roles: { [site]: 'BILLING' } }),
  reader: (site) => ({ roles: { [site]: 'READER' } }),
  /** The owner of another publication. */
  outsider: (_site, elsewhere) => ({ roles: { [elsewhere]: 'OWNER' } }),
  /** Has an account and no role. */
  stranger: () => ({}),
} satisfies Record<string, (site: string, elsewhere: string) => UserSeed>;

export type Person = keyof typeof CAST;
export type UserRoles = Person | 'anonymous';
export const PEOPLE = Object.keys(CAST) as Person[];

/** A publication and the people around it, each made when first needed. */
export interface Stage {
  server: TestServer;
  site: SeededPublication;
  /** The global id of `site`. */
  publicationId: string;
  elsewhere: SeededPublication;
  person(name: Person): Promise<SeededUser>;
  /** Makes a value once for the stage. */
  once<Value>(name: string, make: () => Promise<Value>): Promise<Value>;
}

/** A stage as one caller meets it. */
export interface Scene extends Stage {
  /** The caller's own account or, for a caller who has none, that of `stranger`. */
  self: SeededUser;
}

export async function newStage(server: TestServer, elsewhere: SeededPublication): Promise<Stage> {
  const site = await seedPublication(server);
  const made = new Map<string, Promise<any>>();
  const once: Stage['once'] = (name, make) => made.get(name) ?? made.set(name, make()).get(name)!;
  return {
    server,
    site,
    elsewhere,
    once,
    publicationId: encodeGlobalId('Publication', site.id),
    person: (name) => once(name, () => seedUser(server, CAST[name](site.id, elsewhere.id))),
  };
}

export const idOf = (typename: string, { id }: { id: string }) => encodeGlobalId(typename, id);

export const newAddress = () => `${unique('someone')}@example.com`;

/** An account that is no part of the cast. */
export const newUser = ({ server }: Stage) => server.prisma.user.create({ data: { email: newAddress() } });

/** The input of a mutation that names one new object. */
export const target =
  (typename: string, make: (scene: Scene) => Promise<{ id: string }>, more: object = {}) =>
  async (scene: Scene) => ({ id: idOf(typename, await make(scene)), ...more });

/** A new post that `author` owns. */
export const post =
  (fields: Parameters<SeededPublication['post']>[0] = {}) =>
  async ({ site, person }: Stage) =>
    site.post({ ownerId: (await person('author')).id, ...fields });

export const draft = post({ status: 'DRAFT', publishedAt: null });

export function newEvent(
  { server, site }: Stage,
  more: Partial<Record<'scope' | 'ownerId' | 'actorId' | 'credential', string>> = {},
) {
  const fact = { type: 'post.updated', subjectId: site.id, subjectVersion: 1, occurredAt: new Date() };
  return server.prisma.event.create({ data: { publicationId: site.id, ...fact, ...more } });
}
