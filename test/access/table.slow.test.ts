import { isObjectType } from 'graphql';
import { beforeAll, describe, expect, it } from 'vitest';
import { registryOf } from '../../src/app/project.js';
import { limitStore } from '../../src/features/limits/stores/index.js';
import { buildSchema } from '../../src/server/request-handler.js';
import { stoppedClock } from '../limits/support.js';
import { BEHIND_PROXY } from '../support/certificates.js';
import { kitchen } from '../support/kitchen.js';
import { seedPublication } from '../support/seed.js';
import { useBilledServer } from '../support/stripe/index.js';
import { ask, outcomeOf, type Question, questionFor, ROOT_TYPES } from './table/ask.js';
import { CALLERS, type CallerKind, type CallerName } from './table/callers.js';
import { IDENTITY_SETTINGS } from './table/identity.js';
import type { Row, Rows } from './table/row.js';
import { newStage, type Stage } from './table/scene.js';

const schema = buildSchema(registryOf(kitchen));
const files = import.meta.glob<Rows>('./rows/*.ts', { eager: true, import: 'rows' });
const cases = Object.values(files).flatMap((rows) => Object.entries(rows));
const coordinateOf = (name: string) => name.split(' ')[0]!;

it('has a row in test/access/rows for every root field, restricted field and node type', () => {
  const required = Object.values(schema.getTypeMap())
    .filter(isObjectType)
    .flatMap((type) => [
      ...(type.getInterfaces().some(({ name }) => name === 'Node') ? [type.name] : []),
      ...Object.values(type.getFields())
        .filter((field) => ROOT_TYPES.includes(type.name) || field.extensions.scope)
        .map((field) => `${type.name}.${field.name}`),
    ]);
  const covered = new Set(cases.map(([name]) => coordinateOf(name)));
  expect(required).toEqual(expect.arrayContaining(['Query.node', 'Comment.authorEmail', 'Post', 'Recipe.cost']));
  expect(required.filter((coordinate) => !covered.has(coordinate))).toEqual([]);
});

describe('every kind of caller gets what the table says, and a refusal changes nothing', () => {
  // With no jobs running, only a request changes the database.
  const server = useBilledServer(
    {
      ...IDENTITY_SETTINGS,
      CATCHWORD_WORKER: 'off',
      CATCHWORD_SIGN_UP: 'open',
      CATCHWORD_WEBHOOK_ALLOW_HOSTS: '127.0.0.1',
      CATCHWORD_KEY_USAGE_SECONDS: '3600',
      // Each row seeds several keys for the one owner.
      CATCHWORD_MAX_KEYS: '10000',
      ...BEHIND_PROXY,
    },
    { project: kitchen },
  );
  const clockOfLimits = stoppedClock();
  let shared: Stage;
  let digestQuery: string;

  beforeAll(async () => {
    // Not the whole server's, which would also age every sign-in and token.
    Object.assign(limitStore(server.platform), { clock: clockOfLimits });
    shared = await newStage(server, await seedPublication(server));
    const { rows } = await server.platform.db.pool.query(`
      SELECT format('SELECT %L AS name, sum(hashtext(t::text)) AS digest FROM %I.%I t', tablename, schemaname, tablename) AS query
      FROM pg_tables WHERE schemaname IN ('public', 'graphile_worker') AND tablename NOT IN ('audit_entries', 'signature_nonces')`);
    digestQuery = rows.map(({ query }) => query).join(' UNION ALL ');
    // Parallel workers would give the rows in any order.
    digestQuery += ' ORDER BY name';
  });

  const digestOfTables = async () => (await server.platform.db.pool.query({ name: 'digest', text: digestQuery })).rows;

  /** One question for all callers, which saves seeding, unless the row asks about the caller's own account. */
  async function commonQuestion(name: string, row: Row) {
    const self = await shared.person('stranger');
    let isPersonal = false;
    const scene = {
      ...shared,
      get self() {
        isPersonal = true;
        return self;
      },
    };
    const question = await questionFor(schema, coordinateOf(name), row, scene);
    return isPersonal ? undefined : question;
  }

  async function prepare(name: string, row: Row, callerName: CallerName, common: Question | undefined) {
    const caller: CallerKind = CALLERS[callerName];
    const rejection = caller.rejectedWith?.(row);
    const may = !rejection && (row.except?.[callerName] ?? caller.may(row));
    const stage = may && row.spends ? await newStage(server, shared.elsewhere) : shared;
    const scene = { ...stage, self: await stage.person(caller.person ?? 'stranger') };
    const isUsedUp = may && name.startsWith('Mutation.');
    const question = (!isUsedUp && common) || (await questionFor(schema, coordinateOf(name), row, scene));
    const headers = await caller.headers(stage, row, question);
    if (may) await row.arrange?.(scene);

    const denial = caller.deniedWith?.(row) || (caller.person ? 'FORBIDDEN' : 'UNAUTHENTICATED');
    const refusals = !coordinateOf(name).includes('.') ? ['hidden'] : row.hides ? [denial, 'hidden'] : [denial];
    const expected = rejection ? [`401 ${rejection}`] : may ? ['allowed'] : refusals;
    return {
      may,
      async mismatches() {
        const outcome = outcomeOf(await ask(question, headers, row, scene));
        return expected.includes(outcome) ? [] : [`${callerName}: expected ${expected.join(' or ')}, got ${outcome}`];
      },
    };
  }

  it.each(cases)('%s', async (name, row) => {
    // Many callers are the owner, who would run into limits that add up across rows.
    clockOfLimits.advance(3600);
    const callers = Object.keys(CALLERS) as CallerName[];
    const common = await commonQuestion(name, row);
    const cells = await Promise.all(callers.map((caller) => prepare(name, row, caller, common)));
    const mismatchesWhere = async (may: boolean) =>
      (await Promise.all(cells.filter((cell) => cell.may === may).map((cell) => cell.mismatches()))).flat();

    const before = name.startsWith('Mutation.') && (await digestOfTables());
    expect.soft(await mismatchesWhere(false)).toEqual([]);
    if (before) expect.soft(await digestOfTables()).toEqual(before);
    expect(await mismatchesWhere(true)).toEqual([]);
  });
});
