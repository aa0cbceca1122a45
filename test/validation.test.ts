import {
  type GraphQLField,
  type GraphQLInputType,
  type GraphQLSchema,
  getNamedType,
  getNullableType,
  isEnumType,
  isInputObjectType,
  isNonNullType,
  isObjectType,
} from 'graphql';
import { beforeAll, describe, expect, it, vi } from 'vitest';
import { z } from 'zod';
import { registryOf } from '../src/app/project.js';
import { defineFeature, mutation } from '../src/index.js';
import { buildSchema } from '../src/server/request-handler.js';
import { ask, outcomeOf, questionFor } from './access/table/ask.js';
import { IDENTITY_SETTINGS } from './access/table/identity.js';
import type { Row, Rows } from './access/table/row.js';
import { idOf, newStage, type Person, type Stage } from './access/table/scene.js';
import { seedUser } from './support/auth.js';
import { seedPublication } from './support/seed.js';
import { codesOf, useServer } from './support/server.js';
import { useBilledServer } from './support/stripe/index.js';

type SchemaField = GraphQLField<unknown, unknown>;

// The access table has a good input for every mutation, and an object of every type.
const rows: Rows = Object.assign(
  {},
  ...Object.values(import.meta.glob(['./access/rows/*.ts', '!**/entries.ts'], { eager: true, import: 'rows' })),
);
const rowOf = (coordinate: string) => Object.entries(rows).find(([name]) => name.split(' ')[0] === coordinate)?.[1];

/** The schema that plugin-zod parses a field's arguments with. */
const validatorOf = (field: SchemaField) => (field.extensions.pothosOptions as any).validate?.schema;

function rulesOf(field: SchemaField): z.ZodType {
  const rules = validatorOf(field).shape.input;
  return rules instanceof z.ZodLazy ? (rules as any)._zod.innerType : rules;
}

/** Counts every parse, also one that a use case starts by itself. */
async function parsesDuring(rules: z.ZodType, work: () => Promise<void>) {
  const run = vi.spyOn(rules._zod, 'run');
  try {
    await work();
    return run.mock.calls.length;
  } finally {
    run.mockRestore();
  }
}

/** What the rules take, before any transform. */
function objectIn(rules: any): z.ZodObject {
  return rules instanceof z.ZodObject ? rules : objectIn(rules.in);
}

function disagreements(type: GraphQLInputType, rules: z.ZodType): string[] {
  const inputType = getNullableType(type);
  const fields = isInputObjectType(inputType) ? inputType.getFields() : {};
  const { shape } = objectIn(rules);
  return [...new Set([...Object.keys(fields), ...Object.keys(shape)])].flatMap((name) => {
    const [field, rule] = [fields[name], shape[name] as z.ZodType];
    if (!field || !rule) return `${name} is only in the ${field ? 'input' : 'rules'}`;
    // GraphQL cannot require a field that may be null, so only the rules can.
    const isOptional = rule.safeParse(undefined).success || rule.safeParse(null).success;
    if (isOptional === isNonNullType(field.type)) return `${name} is required by only one`;
    const values = getNullableType(field.type);
    const refused = isEnumType(values) ? values.getValues().filter(({ value }) => !rule.safeParse(value).success) : [];
    return refused.map((value) => `${name} refuses ${value.name}`);
  });
}

describe('over the whole schema', () => {
  let schema: GraphQLSchema;
  let shared: Stage;
  const server = useBilledServer({
    ...IDENTITY_SETTINGS,
    CATCHWORD_WORKER: 'off',
    CATCHWORD_SIGN_UP: 'open',
    CATCHWORD_WEBHOOK_ALLOW_HOSTS: '127.0.0.1',
  });
  beforeAll(async () => {
    schema = server.app.schema;
    shared = await newStage(server, await seedPublication(server));
  });

  const mutations = () => Object.values(schema.getMutationType()!.getFields()).filter(({ args }) => args.length > 0);

  async function sceneFor(row: Row) {
    const stage = row.spends ? await newStage(server, shared.elsewhere) : shared;
    const person = row.allow.includes('owner') ? 'owner' : (row.allow[0] as Person);
    return { ...stage, self: await stage.person(person) };
  }

  it("each mutation's input has the fields of its rules, and requires the same ones", () => {
    expect(mutations().length).toBeGreaterThan(50);
    const found = mutations().flatMap((field) =>
      disagreements(field.args[0]!.type, rulesOf(field)).map((problem) => `${field.name}: ${problem}`),
    );
    expect(found).toEqual([]);
  });

  it("each mutation's input is validated once", { timeout: 120_000 }, async () => {
    for (const field of mutations()) {
      const coordinate = `Mutation.${field.name}`;
      const row = rowOf(coordinate)!;
      const scene = await sceneFor(row);
      const question = await questionFor(schema, coordinate, row, scene);
      await row.arrange?.(scene);
      const parses = await parsesDuring(rulesOf(field), async () => {
        expect.soft(outcomeOf(await ask(question, scene.self.headers, row, scene)), coordinate).toBe('allowed');
      });
      expect.soft(parses, coordinate).toBe(1);
    }
  });

  it("each connection's arguments are validated once, however many parents it has", { timeout: 60_000 }, async () => {
    const connections = Object.values(schema.getTypeMap())
      .filter(isObjectType)
      .flatMap((type) => Object.values(type.getFields()).map((field) => ({ type: type.name, field })))
      .filter(({ field }) => getNamedType(field.type).name.endsWith('Connection'));
    expect(connections.length).toBeGreaterThan(15);

    for (const { type, field } of connections) {
      const coordinate = `${type}.${field.name}`;
      const row = { ...rowOf(type), ...rowOf(coordinate) } as Row;
      const scene = await sceneFor(row);
      const parent = type === 'User' ? scene.self : await row.on?.(scene);
      const ids = parent ? Array(3).fill(idOf(type, parent)) : [];
      const words = field.args.some(({ name }) => name === 'query') ? 'query: "word"' : '';
      const page = `page: ${field.name}(first: 1 ${words}) { nodes { __typename } }`;
      const query = parent ? `{ nodes(ids: ${JSON.stringify(ids)}) { ... on ${type} { ${page} } } }` : `{ ${page} }`;
      const parses = await parsesDuring(validatorOf(field), async () => {
        const data = await scene.self.data(query);
        const filled = { page: { nodes: expect.any(Array) } };
        expect.soft(data, coordinate).toEqual(parent ? { nodes: ids.map(() => filled) } : filled);
      });
      expect.soft(parses, coordinate).toBe(1);
    }
  });
});

it('refuses to build a mutation that has an input and no rules', () => {
  const careless = defineFeature({
    name: 'careless',
    schema: ({ builder }) =>
      mutation(builder, 'noteCreate', {
        description: 'Takes a note.',
        access: 'public',
        input: (t) => ({ text: t.string() }),
        run: async () => ({}),
        payload: (t) => ({ isTaken: t.boolean({ resolve: () => true }) }),
      }),
  });
  expect(() => buildSchema(registryOf({ features: [careless] }))).toThrow(
    'noteCreate has an `input`, so it needs `rules`',
  );
});

describe('a refusal that no input could mend comes before bad input', () => {
  const server = useServer();

  it.each([
    ['anonymous', 'sessionRevoke(input: { id: "x" })', 'UNAUTHENTICATED'],
    ['anonymous', 'signUp(input: { email: "x", password: "x" })', 'FORBIDDEN'],
    ['key', `stepUp(input: { password: "${'x'.repeat(300)}" })`, 'FORBIDDEN'],
    ['key', `secondFactorConfirm(input: { code: "${'1'.repeat(300)}" })`, 'FORBIDDEN'],
    ['confinedKey', 'accountUpdate(input: { name: " " })', 'FORBIDDEN'],
    ['confinedKey', 'sessionRevoke(input: { id: "x" })', 'FORBIDDEN'],
    ['oldSignIn', 'apiKeyRevoke(input: { id: "x" })', 'STEP_UP_REQUIRED'],
    ['key', 'planUpdate(input: { id: "x" })', 'BILLING_NOT_CONFIGURED'],
    ['key', 'checkoutCreate(input: { planId: "x", successUrl: "x" })', 'BILLING_NOT_CONFIGURED'],
    ['key', 'apiKeyRevoke(input: { id: "x" })', 'BAD_USER_INPUT'],
  ] as const)('%s: %#', async (caller, call, code) => {
    const admin = await seedUser(server, { isAdmin: true });
    await server.prisma.session.update({ where: { id: admin.credentialId }, data: { signedInAt: new Date(0) } });
    const clients = {
      anonymous: server,
      oldSignIn: admin,
      key: await admin.key(),
      confinedKey: await admin.key({ publicationId: (await seedPublication(server)).id }),
    };
    expect(codesOf(await clients[caller].send(`mutation { ${call} { __typename } }`))).toEqual([code]);
  });
});
