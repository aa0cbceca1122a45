import fc from 'fast-check';
import { expect, it } from 'vitest';
import type { FieldMap } from '../../src/core/field.js';
import { assignKeys, restoreKeys } from '../../src/features/content/model/changes/keys.js';
import { ModelRecord, type Recorded } from '../../src/features/content/model/changes/record.js';
import { declarationsOf, hashOf } from '../../src/features/content/model/changes/shape.js';
import { resolveFields } from '../../src/features/content/model/resolve.js';
import { field } from '../../src/index.js';
import type { Registry } from '../../src/platform/platform.js';

/** Starts configs one after another. `b<a` is `b`, renamed from `a`, and `a!` is an int rather than a text. */
function database() {
  let models: ModelRecord['models'] = [];
  const rows: Recorded[] = [];
  return (config: string): Record<string, string> => {
    const declared: FieldMap = Object.fromEntries(
      (config.match(/\S+/g) ?? []).map((word) => {
        const [name, renamedFrom] = word.replace('!', '').split('<');
        return [name, word.includes('!') ? field.int({ renamedFrom }) : field.text({ renamedFrom })];
      }),
    );
    const fields = resolveFields(declared, 'Dish');
    const registry = { fields: new Map([['Dish', fields]]), collections: new Map() } as unknown as Registry;
    const record = new ModelRecord(models, rows);
    const hash = hashOf(registry);
    const model = models.find((one) => one.hash === hash) ?? { id: record.newestId + 1, hash };
    const own = rows.filter(({ modelId }) => modelId === model.id);
    if (own.length > 0) restoreKeys(registry, own);
    else {
      const { overruledIds } = assignKeys(registry, record);
      for (const one of models) if (overruledIds.includes(one.id)) one.hash = null;
      rows.unshift(...declarationsOf(registry).map((one) => ({ ...one, modelId: model.id, isPurged: false })));
    }
    models = [model, ...models.filter((one) => one !== model)];
    return Object.fromEntries(Object.entries(fields).map(([name, { storedAs }]) => [name, storedAs!]));
  };
}

it.each([
  ['a dropped renamedFrom', 'a | b<a | b', { b: 'a' }],
  ['a chain', 'a | b<a | c<b | c', { c: 'a' }],
  ['a chain that names the first', 'a | b<a | c<a', { c: 'a' }],
  ['a rename back', 'a | b<a | a<b | a x', { a: 'a', x: 'x' }],
  ['a renamedFrom that stays', 'a | b<a | b<a x', { b: 'a', x: 'x' }],
  ['a renamedFrom that stays, on a new database', 'b<a | b<a x | b', { b: 'a' }],
  ['a former name taken', 'a | b<a | b a', { b: 'a', a: 'a_2' }],
  ['a former name taken after its field is gone', 'a | b<a | x | x a', { x: 'x', a: 'a_2' }],
  ['a former name taken, and the first config again', 'a | b<a | b a | a', { a: 'a' }],
  ['an older instance that restarted last', 'a | b<a | a | a b', { b: 'a', a: 'a_2' }],
  ['a new config after a rollback', 'a | b<a | a | a x', { a: 'a', x: 'x' }],
  ['a field that comes back', 'a x | x | x a y', { a: 'a', x: 'x', y: 'y' }],
  ['a hidden field that comes back renamed', 'a x | x | x b<a', { b: 'a', x: 'x' }],
  ['a renamedFrom that was forgotten at first', 'a | b | b<a | b', { b: 'a' }],
  ['a renamedFrom that was misspelt at first', 'a | b<z | b<a | b', { b: 'a' }],
  ['a field that replaces another', 'a b | b<a | b', { b: 'a' }],
  ['the config from before that', 'a b | b<a | a b', { a: 'a', b: 'b' }],
  ['two names swapped', 'a b | t<a b | t a<b | b<t a | a b x', { a: 'b', b: 'a', x: 'x' }],
  ['another kind', 'a | a!', { a: 'a_2' }],
  ['a name that is the key of another', 'a | a! | a! a_2', { a: 'a_2', a_2: 'a_2_2' }],
])('finds the keys after %s: %s', (_case, configs, keys) => {
  expect(configs.split('|').map(database()).at(-1)).toEqual(keys);
});

it('keeps every key through any deploys, while the instance before each one restarts', () => {
  const step = fc.record({
    action: fc.constantFrom('add', 'rename', 'remove'),
    name: fc.constantFrom('a', 'b', 'c', 'd'),
    place: fc.nat(),
    restarts: fc.boolean(),
  });
  const check = (steps: (typeof step extends fc.Arbitrary<infer Step> ? Step : never)[]) => {
    const start = database();
    let [config, keys] = ['', start('')];
    for (const [index, { action, name, place, restarts }] of steps.entries()) {
      const names = Object.keys(keys).filter((one) => !one.startsWith('n'));
      const chosen = action === 'add' ? undefined : names[place % names.length];
      if (action !== 'remove' && name in keys) continue;
      const kept = names.filter((one) => one !== chosen);
      const word = action === 'remove' ? '' : chosen ? `${name}<${chosen}` : name;
      // Its own marker, since a config that was here before counts as a rollback.
      const next = [...kept, word, `n${index}`].join(' ');
      const found = start(next);
      for (const one of kept) expect(found[one]).toBe(keys[one]);
      if (action === 'rename' && chosen) expect(found[name]).toBe(keys[chosen]);
      expect(new Set(Object.values(found)).size).toBe(Object.keys(found).length);
      if (restarts) expect(start(config)).toEqual(keys);
      [config, keys] = [next, found];
    }
  };
  fc.assert(fc.property(fc.array(step, { maxLength: 14, size: 'max' }), check), { seed: 14, numRuns: 400 });
});
