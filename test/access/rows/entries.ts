import { type FieldMap, inputName } from '../../../src/core/field.js';
import { mustBeGiven } from '../../../src/core/field-rules.js';
import { encodeGlobalId } from '../../../src/core/global-id.js';
import type { Scope } from '../../../src/core/permissions.js';
import { type ContentType, nounOf, scopePrefixOf } from '../../../src/features/content/model/content-type.js';
import { columnsWith, kitchen, seedEntry } from '../../support/kitchen.js';
import { EDITORS, EDITORS_AND_AUTHOR, EVERYONE, MEMBERS, type Row, type Rows, WRITERS } from '../table/row.js';
import { post, type Scene, target } from '../table/scene.js';
import { historyRows } from './history.js';

// These rows follow from the kitchen's declarations, so a new type or guarded field there needs none of its own.

/** Who holds each permission that a field asks for, over an object that `author` owns. */
const HOLDERS: Record<Scope, Row['allow']> = {
  'recipes:write': EDITORS_AND_AUTHOR,
  'members:read': EDITORS_AND_AUTHOR,
  'posts:pin': EDITORS,
};

const SAMPLES: Record<string, unknown> = { text: 'Text', markdown: 'Text', int: 2, float: 0.5, boolean: true };

function valuesFor(fields: FieldMap, isWanted: (field: FieldMap[string]) => unknown) {
  const wanted = Object.entries(fields).filter(([, field]) => isWanted(field));
  return Object.fromEntries(wanted.map(([name, field]) => [inputName(field, name), SAMPLES[field.kind]]));
}

const filled = (fields: FieldMap) =>
  valuesFor(fields, (field) => mustBeGiven(field) || field.read || field.membersOnly);

type Make = (state?: Parameters<typeof seedEntry>[4]) => (scene: Scene) => Promise<{ id: string }>;

const CLOSED = { visibility: 'MEMBERS' } as const;
const DRAFT = { status: 'DRAFT', publishedAt: null } as const;

/** `set` gives the row of an update that sets some values. */
function fieldRows(holder: string, fields: FieldMap, make: Make, read: Scope, set: (values: object) => [string, Row]) {
  const rows: Rows = {};
  for (const [name, field] of Object.entries(fields)) {
    if (field.read) rows[`${holder}.${name}`] = { allow: HOLDERS[field.read]!, scopes: [field.read], on: make() };
    if (field.membersOnly)
      rows[`${holder}.${name}`] = { allow: MEMBERS, scopes: [read], hides: true, on: make(CLOSED) };
    if (!field.write) continue;
    const [mutation, row] = set(valuesFor(fields, (one) => one === field));
    rows[`${mutation} (${name})`] = { ...row, allow: HOLDERS[field.write]!, scopes: [...row.scopes!, field.write] };
  }
  return rows;
}

function rowsOf(type: ContentType): Rows {
  const { name, fields } = type;
  const [read, write, publish] = ['read', 'write', 'publish'].map(
    (action): Scope => `${scopePrefixOf(type)}:${action}`,
  ) as [Scope, Scope, Scope];
  const mutation = `Mutation.${nounOf(type)}`;
  const make: Make =
    (state) =>
    async ({ server, site, person }) =>
      seedEntry(server, site, name, filled(fields), { ownerId: (await person('author')).id, ...state });

  const forWriters = type.private && { allow: EDITORS_AND_AUTHOR, scopes: [read] };
  const hasTeaser = Object.values(fields).some(({ membersOnly }) => membersOnly);
  const change = (scope: Scope, state = {}, input = {}): Row => ({
    allow: EDITORS_AND_AUTHOR,
    scopes: [scope],
    hides: type.private || state === DRAFT,
    input: target(name, make(state), input),
  });
  return {
    [`${name} (published)`]: { allow: EVERYONE, ...forWriters, on: make() },
    [`${name} (for members)`]: {
      ...(hasTeaser ? { allow: EVERYONE } : { allow: MEMBERS, scopes: [read] }),
      ...forWriters,
      on: make(CLOSED),
    },
    [`${name} (a draft)`]: {
      allow: EDITORS_AND_AUTHOR,
      scopes: ['drafts:read', ...(type.private ? [read] : [])],
      on: make(DRAFT),
    },
    [`${mutation}Create`]: {
      allow: WRITERS,
      scopes: [write],
      spends: type.singleton,
      input: ({ publicationId }) => ({ publicationId, ...valuesFor(fields, mustBeGiven) }),
    },
    [`${mutation}Update`]: change(write, {}, CLOSED),
    [`${mutation}TranslationSet`]: {
      ...change(write),
      input: async (scene) => ({
        id: encodeGlobalId(name, (await make({ language: 'de' })(scene)).id),
        translationOfId: encodeGlobalId(name, (await make()(scene)).id),
      }),
    },
    [`${mutation}Delete`]: change(write),
    [`${mutation}Publish`]: change(publish, DRAFT),
    [`${mutation}Unpublish`]: change(publish),
    ...historyRows(name, nounOf(type), make(), { write, publish, read: type.private ? read : undefined }),
    ...fieldRows(name, fields, make, read, (values) => [`${mutation}Update`, change(write, {}, values)]),
  };
}

const postFields = kitchen.fields!.Post!;
const makePost: Make = (state) => (scene) =>
  post({ visibility: state?.visibility, ...columnsWith(scene.server, 'Post', filled(postFields)) })(scene);

export const rows: Rows = Object.assign(
  fieldRows('PostCustom', postFields, makePost, 'posts:read', (custom) => [
    'Mutation.postUpdate',
    { allow: EDITORS_AND_AUTHOR, scopes: ['posts:write'], input: target('Post', post(), { custom }) },
  ]),
  ...kitchen.types!.map(rowsOf),
);
