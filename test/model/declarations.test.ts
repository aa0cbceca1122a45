import { expect, it } from 'vitest';
import { checkSchema, registryOf } from '../../src/app/project.js';
import { checkModel } from '../../src/features/content/model/check-model.js';
import { contentType, field as typed, z } from '../../src/index.js';
import { ProjectError } from '../../src/platform/startup-error.js';
import { buildSchema } from '../../src/server/request-handler.js';

// A config file may be JavaScript, so nothing here is held to its types.
const field: any = typed;
const name = field.text();
const type = (typeName: any, options: any) => contentType(typeName, { fields: { name }, ...options });
const dish = (fields: any, options = {}) => ({ types: [type('Dish', { plural: 'dishes', fields, ...options })] });
const nested = (depth: number): any => (depth === 0 ? name : field.group({ a: nested(depth - 1) }));

const registry = registryOf();
const host = { registry, permissions: [], schema: buildSchema(registry) };

function problemsOf(model: any): string[] {
  try {
    checkModel(model, host);
    return [];
  } catch (error) {
    if (!(error instanceof ProjectError)) throw error;
    return error.message.split('\n  ').slice(1);
  }
}

it.each<[string, () => unknown]>([
  ['Dish.a: Expected a field', () => 'text'],
  ['Dish.a: Expected a field', () => field.text],
  ['Dish.a: Expected a field', () => null],
  ['Dish.a: Expected a field', () => field.list()],
  ['Dish.a: Expected a field', () => field.list('text')],
  ['Dish.a: Expected a field', () => field.list(field.text)],
  ['Dish.a: Unrecognized key: "requird"', () => field.text({ requird: true })],
  ['Dish.a: Unrecognized key: "sort"', () => field.markdown({ sort: true })],
  ['Dish.a: Unrecognized key: "storedAs"', () => field.text({ storedAs: 'b' })],
  ['Dish.a.required:', () => field.text({ required: 'yes' })],
  ['Dish.a.max:', () => field.text({ max: 0 })],
  ['Dish.a.max:', () => field.text({ max: '5' })],
  ['Dish.a.max:', () => field.int({ max: 1.5 })],
  ['Dish.a.max:', () => field.list(name, { max: 1001 })],
  ['Dish.a.min: Expected an instant', () => field.dateTime({ min: 'today' })],
  ['Dish.a: min is above max', () => field.int({ min: 2, max: 1 })],
  ['Dish.a: min is above max', () => field.list(name, { min: 101 })],
  ['Dish.a.default:', () => field.int({ min: 2, default: 1 })],
  ['Dish.a.default:', () => field.text({ default: null })],
  ['Dish.a.default:', () => field.json({ default: null })],
  ['Dish.a.default:', () => field.enum(['A'], { default: 'B' })],
  ['Dish.a.default', () => field.list(name, { default: ['x'] })],
  ['Dish.a.normalize:', () => field.text({ normalize: 'trim', default: 'x' })],
  ['Dish.a: Unrecognized key: "default"', () => field.group(undefined, { default: {} })],
  ['Dish.a.refine: Expected a schema', () => field.text({ refine: () => true })],
  [
    'Dish.a.default: Checking it failed',
    () => field.text({ default: 'x', refine: z.string().refine(async () => true) }),
  ],
  ['Dish.a: A unique field cannot have a default', () => field.text({ unique: true, default: 'x' })],
  ['Dish.a: There is no permission dish:write', () => field.text({ read: 'dish:write' })],
  ['Dish.a: Expected values', () => field.enum([])],
  ['Dish.a: Expected values', () => field.enum()],
  ['Dish.a: Expected values', () => field.enum('EASY')],
  ['Dish.a: GraphQL allows only', () => field.enum(['very hard', 'null'])],
  ['Dish.a.values.EASY:', () => field.enum({ EASY: 1 })],
  ['Dish.a: Expected an object with at least one field', () => field.group({})],
  ['Dish.a: Expected an object with at least one field', () => field.group()],
  ['Dish.a: Expected an object with at least one field', () => field.blocks()],
  ['Dish.a: Expected b to be a field.group()', () => field.blocks({ b: name })],
  ['Dish.a.b: Expected a field', () => field.blocks({ b: null })],
  ['Dish.a: A list cannot hold lists', () => field.list(field.list(name))],
  ['Dish.a: A list of group cannot be filtered', () => field.list(field.group({ name }), { filter: true })],
  ['Dish.a.b: unique works only on a field at the top', () => field.group({ b: field.text({ unique: true }) })],
  ['Dish.a.b: read works only on a field at the top', () => field.group({ b: field.text({ read: 'dishes:write' }) })],
  ['Dish.a.b: reverse works only', () => field.group({ b: field.reference('Post', { many: true, reverse: 'x' }) })],
  ['Dish.a: renamedFrom belongs on the list', () => field.list(field.text({ renamedFrom: 'b' }))],
  ['at most 6 levels deep', () => nested(7)],
  ['Dish.a: There is no type Dsh to refer to', () => field.reference('Dsh')],
  ['Dish.a: There is no type undefined to refer to', () => field.reference()],
  ['Dish.a: There is no type Publication to refer to', () => field.reference('Publication')],
  [
    'Dish.a: A required reference cannot be cleared',
    () => field.reference('Post', { required: true, onDelete: 'clear' }),
  ],
  ['Dish.a: Unrecognized key: "max"', () => field.reference('Post', { max: 3 })],
  ['Dish.a.renamedFrom:', () => field.text({ renamedFrom: ['b', 'c'] })],
  ['The name a is taken by both a and the former name of a', () => field.text({ renamedFrom: 'a' })],
  ['Dish.a: Every entry has slug already', () => field.text({ renamedFrom: 'slug' })],
  ['It needs the name Dish.status', () => field.reference('Dish', { reverse: 'status' })],
  ['It needs the name Dish.a', () => field.reference('Dish', { reverse: 'a' })],
  ['It needs the name PostCustom.id', () => field.reference('Post', { reverse: 'id' })],
  ['It needs the name Post,', () => field.group({ name }, { type: { name: 'Post' } })],
  ['Dish.a.type:', () => field.enum(['A'], { type: 'Level' })],
])('%s (%#)', (problem, declare) => {
  expect(problemsOf(dish({ a: declare() }))).toContainEqual(expect.stringContaining(problem));
});

const seo = { type: { name: 'Seo' } };

it.each<[string, unknown]>([
  ['Dish.Name: Expected a name such as', dish({ Name: name })],
  ['Dish.a-b: Expected a name such as', dish({ 'a-b': name })],
  ['Dish.constructor: This name is reserved', dish({ constructor: name })],
  ['at most 31 characters', dish({ ['a'.repeat(32)]: name })],
  ['Dish.status: Every entry has status already', dish({ status: name })],
  ['Every entry has ownerId already', dish({ owner: field.reference('Author') })],
  ['The name cookId is taken by both', dish({ cook: field.reference('Author'), cookId: name })],
  ['The name A_B is taken by both', dish({ aB: field.int({ sort: true }), a_b: field.int({ sort: true }) })],
  ['The name a is taken by both', dish({ a: name, b: field.text({ renamedFrom: 'a' }) })],
  ['It needs the name DishEdge', dish({ edge: field.group({ name }) })],
  ['It needs the name Seo', dish({ a: field.group({ name }, seo), b: field.group({ title: name }, seo) })],
  [
    'It needs the name Seo',
    dish({ a: field.group({ name }, seo), b: field.group({ name: field.text({ renamedFrom: 'x' }) }, seo) }),
  ],
  ['Dish: Expected an object with at least one field', dish(undefined)],
  ['Dish: Unrecognized key: "hook"', dish({ name }, { hook: {} })],
  ['Dish.hooks.beforeSave:', dish({ name }, { hooks: { beforeSave: 'x' } })],
  ['Dish: Expected either a plural', dish({ name }, { singleton: true })],
  ['Dish: Expected either a plural', dish({ name }, { plural: undefined })],
  ['Dish.plural:', dish({ name }, { plural: 5 })],
  ['It needs the name Publication.dish, which is needed twice', dish({ name }, { plural: 'dish' })],
  ['It needs the name Publication.posts, which Catchword has', dish({ name }, { plural: 'posts' })],
  ['dish.name: Expected a name such as Recipe', { types: [type('dish', { plural: 'dishes' })] }],
  ['Tag: It needs the name Tag, which Catchword has', { types: [type('Tag', { plural: 'labels' })] }],
  ['It needs the name Markdown', { types: [type('Markdown', { plural: 'texts' })] }],
  ['It needs the name Dish, which is needed twice', { types: [...dish({ name }).types, ...dish({ name }).types] }],
  ['types[0]: Expected what contentType', { types: ['Dish'] }],
  ['types[0]: Expected what contentType', { types: [contentType({ name: 'Dish' } as any, undefined as any)] }],
  ['fields.Comment: Expected one of Post', { fields: { Comment: { name } } }],
  ['fields.constructor: Expected one of Post', { fields: { constructor: { name } } }],
  ['Post: Expected an object with at least one field', { fields: { Post: null } }],
  ['Tag.a: search does not work on this type', { fields: { Tag: { a: field.text({ search: true }) } } }],
  ['Publication.a: sort does not work on this type', { fields: { Publication: { a: field.int({ sort: true }) } } }],
])('%s (%#)', (problem, model) => {
  expect(problemsOf(model)).toContainEqual(expect.stringContaining(problem));
});

it('names all the problems of a project at once', () => {
  const project = { fields: { Tag: { a: field.int({ mx: 1 }) } }, ...dish({ slug: name, b: field.reference('Nil') }) };
  expect(() => registryOf(project)).toThrow(/Tag\.a: .+\n.+Dish\.b: .+\n.+Dish\.slug: /);
});

it('builds a schema from what passes', () => {
  const shared = field.group({ title: field.text({ renamedFrom: 'heading' }) }, seo);
  const fields = {
    deep: nested(6),
    seo: shared,
    more: field.list(shared),
    tone: field.enum(['A'], { required: true, renamedFrom: 'mood', filter: true, sort: true }),
    links: field.reference('Dish', { many: true, required: true, renamedFrom: 'others', filter: true }),
    body: field.blocks({ prose: field.group({ name }, { renamedFrom: 'words' }) }, { renamedFrom: 'content' }),
    edge_: field.json({ default: { a: 1 } }),
  };
  const made = registryOf({ fields: { Post: fields, Tag: { seo: shared } }, ...dish(fields) });
  checkSchema(made);
  expect(Object.keys((buildSchema(made).getType('Seo') as any).getFields())).toEqual(['heading', 'title']);
});
