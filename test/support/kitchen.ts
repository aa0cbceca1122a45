import { registryOf } from '../../src/app/project.js';
import { splitStored } from '../../src/core/custom/columns.js';
import { toStored } from '../../src/core/custom/values.js';
import { encodeGlobalId } from '../../src/core/global-id.js';
import { Prisma } from '../../src/generated/prisma/client.js';
import { contentType, defineProject, field, z } from '../../src/index.js';
import { seedUser } from './auth.js';
import { seedPublication, unique } from './seed.js';
import type { Client, TestServer } from './server.js';

const seo = field.group({ title: field.text(), image: field.url() }, { type: { name: 'Seo' } });

/** A project with every kind of field, and every kind of type. */
export const kitchen = defineProject({
  fields: {
    Post: {
      subtitle: field.text({ max: 200, filter: true, sort: true, search: true }),
      rating: field.int({ min: 1, max: 5, filter: true, sort: true }),
      fee: field.float({ read: 'members:read', write: 'posts:pin', filter: true }),
      bonus: field.markdown({ membersOnly: true }),
      cook: field.reference('Cook', { reverse: 'posts', filter: true }),
    },
    Tag: { colour: field.text({ filter: true, sort: true }) },
    Author: { handle: field.text({ unique: true }) },
    Publication: { motto: field.text(), seo },
  },
  types: [
    contentType('Recipe', {
      plural: 'recipes',
      description: 'How to make one dish.',
      fields: {
        title: field.text({ required: true, search: true, sort: true, filter: true }),
        code: field.text({ unique: true, refine: z.string().regex(/^[A-Z]\d+$/, 'Must be like A12') }),
        method: field.markdown({ search: true }),
        minutes: field.int({ min: 1, sort: true, filter: true, renamedFrom: 'time' }),
        price: field.float({ sort: true, filter: true }),
        cost: field.int({ read: 'recipes:write', sort: true, filter: true }),
        notes: field.text({ multiline: true, read: 'recipes:write', search: true }),
        isFeatured: field.boolean({ write: 'posts:pin', sort: true, filter: true }),
        testedAt: field.dateTime({ sort: true, filter: true }),
        level: field.enum(['EASY', 'MEDIUM', 'HARD'], { default: 'EASY', sort: true, filter: true }),
        source: field.url({ filter: true }),
        extra: field.json(),
        seo,
        keywords: field.list(field.text(), { filter: true }),
        ingredients: field.list(field.group({ name: field.text({ required: true }), grams: field.int() })),
        body: field.blocks({
          prose: field.group({ text: field.markdown({ required: true }) }),
          seeAlso: field.group({ recipe: field.reference('Recipe'), stories: field.reference('Post', { many: true }) }),
        }),
        story: field.reference('Post', { reverse: 'recipes', filter: true }),
        cook: field.reference('Cook', { reverse: 'recipes', filter: true, onDelete: 'refuse' }),
        related: field.reference('Recipe', { many: true, reverse: 'relatedTo', filter: true }),
      },
    }),
    contentType('Cook', {
      plural: 'cooks',
      fields: {
        name: field.text({ required: true, sort: true }),
        secret: field.text({ membersOnly: true, filter: true, search: true }),
      },
    }),
    contentType('SupplierNote', { plural: 'supplierNotes', private: true, fields: { text: field.text() } }),
    contentType('HomePage', { singleton: true, fields: { headline: field.text({ default: 'Welcome' }) } }),
  ],
});

export const KITCHEN_SCOPES = [...registryOf(kitchen).permissions.keys()];

/** The two columns that hold some values of a type, for a row that is written straight into the database. */
export function columnsWith({ platform }: TestServer, type: string, values: Record<string, unknown>) {
  const stored = toStored(platform.registry.fields.get(type)!, values, (text) => {
    text.html = `<p>${text.markdown}</p>`;
  });
  const [custom, customNested] = splitStored(stored).map((json) => (json ? JSON.parse(json) : Prisma.DbNull));
  return { custom, customNested };
}

/** An entry that is written straight into the database. By default it is published. */
export function seedEntry(
  server: TestServer,
  site: { id: string },
  type: string,
  values: Record<string, unknown>,
  row: Partial<Prisma.EntryUncheckedCreateInput> = {},
) {
  const state = { slug: unique('entry'), status: 'PUBLISHED', publishedAt: new Date('2024-01-01') } as const;
  return server.prisma.entry.create({
    data: { publicationId: site.id, type, ...state, ...columnsWith(server, type, values), ...row },
  });
}

/** Writes entries and posts through the API. */
export function writerOf(client: Client, publicationId: string) {
  const run = async (name: string, noun: string, input: object) => {
    const type = `${name.charAt(0).toUpperCase()}${name.slice(1)}Input`;
    const data = await client.data(`mutation ($input: ${type}!) { ${name}(input: $input) { ${noun} { id } } }`, {
      input,
    });
    return data[name][noun]?.id as string;
  };
  const draft = (noun: string, input: object = {}) => run(`${noun}Create`, noun, { publicationId, ...input });
  return {
    draft,
    publish: async (noun: string, input: object = {}) => run(`${noun}Publish`, noun, { id: await draft(noun, input) }),
    change: (noun: string, verb: string, input: object) => run(noun + verb, noun, input),
  };
}

/** A new publication with its owner. */
export async function seedKitchen(server: TestServer) {
  const site = await seedPublication(server);
  const publicationId = encodeGlobalId('Publication', site.id);
  const owner = await seedUser(server, { roles: { [site.id]: 'OWNER' } });
  const query = (selection: string) => `{ publication(slug: "${site.slug}") { ${selection} } }`;
  return {
    site,
    publicationId,
    owner,
    query,
    ...writerOf(owner, publicationId),
    /** By default anonymously. */
    read: async (selection: string, client: Client = server) => (await client.data(query(selection))).publication,
  };
}
