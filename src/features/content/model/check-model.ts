import { type GraphQLSchema, isObjectType } from 'graphql';
import { z } from 'zod';
import { isObject } from '../../../core/custom/values.js';
import { type Field, type FieldMap, mapFields, referenceIn, withFormerNames } from '../../../core/field.js';
import type { Registry } from '../../../platform/platform.js';
import { ProjectError } from '../../../platform/startup-error.js';
import { checkFields, describeIssues, fieldName, isField, type Surroundings, typeName } from './check-fields.js';
import { type ContentType, EXTENSIBLE, type Model, nounOf, scopePrefixOf, upperFirst } from './content-type.js';

/** What an entry, its inputs, its filter and its orders have of themselves. */
export const RESERVED = `id slug status visibility publishedAt updatedAt version publication publicationId ownerId
  expectedVersion viewerCanRead viewerCanEdit viewerCanPublish language path translations translationOfId
  languages translationOf isOutdated revisions
  hasPendingChanges and or not search searchPassage excludeIds sortKey parentNumber rowsBefore rowsAfter PUBLISHED_AT UPDATED_AT
  RELEVANCE pendingChanges expectedPendingVersion`.split(/\s+/);
export const RESERVED_IN_CUSTOM = ['id', 'publicationId', 'ownerId', 'parentNumber'];

/** The types that a schema has only once a field needs them. */
const ON_DEMAND = /^(JSON|Markdown|(Int|Float|Boolean|String|DateTime|ID)(List)?(Filter)?)$/;

const UNSUPPORTED: Record<(typeof EXTENSIBLE)[number], string[]> = {
  Post: [],
  Tag: ['search', 'membersOnly'],
  Author: ['search', 'membersOnly'],
  Publication: ['search', 'membersOnly', 'sort', 'filter', 'unique', 'reverse'],
};

const typeRules = z
  .strictObject({
    name: typeName,
    plural: fieldName.optional(),
    description: z.string().optional(),
    fields: z.unknown().optional(),
    private: z.boolean().optional(),
    singleton: z.boolean().optional(),
    hooks: z.strictObject({ beforeSave: z.function(), afterSave: z.function() }).partial().optional(),
  })
  .refine(({ plural, singleton }) => Boolean(plural) !== Boolean(singleton), {
    error: "Expected either a plural, as in `plural: 'recipes'`, or `singleton: true`",
  });

/** The app as it is without the model. */
export interface Host {
  registry: Registry;
  /** The permissions of the project's features, which a field may ask for too. */
  permissions: string[];
  schema: GraphQLSchema;
}

/** Throws one error that names every bad declaration and every name that clashes. */
export function checkModel({ fields = {}, types = [] }: Model, host: Host): void {
  const named = types.filter((type) => isObject(type) && typeof type.name === 'string');
  const own = named.flatMap((type) => ['read', 'write', 'publish'].map((action) => `${scopePrefixOf(type)}:${action}`));
  const around = (reserved: string[], unsupported: string[]): Surroundings => ({
    permissions: new Set([...host.registry.permissions.keys(), ...host.permissions, ...own]),
    targets: new Set(
      [...host.registry.collections.keys(), ...named.map(({ name }) => name)].filter((name) => name !== 'Publication'),
    ),
    reserved,
    unsupported,
  });
  const problems = [
    ...Object.entries(fields).flatMap(([name, declared]) => {
      const unsupported = UNSUPPORTED[name as keyof typeof UNSUPPORTED];
      if (!Object.hasOwn(UNSUPPORTED, name)) return `fields.${name}: Expected one of ${EXTENSIBLE.join(', ')}`;
      return checkFields(name, declared, around(RESERVED_IN_CUSTOM, unsupported));
    }),
    ...types.flatMap((type, index) => {
      if (!named.includes(type)) return `types[${index}]: Expected what contentType('Name', { … }) returns`;
      return [
        ...describeIssues(type.name, typeRules.safeParse(type).error),
        ...checkFields(type.name, type.fields, around(RESERVED, type.singleton ? ['reverse'] : [])),
      ];
    }),
    ...findClashes({ fields, types: named }, host),
  ];
  if (problems.length > 0)
    throw new ProjectError(['The content model is not valid:', ...new Set(problems)].join('\n  '));
}

/** A name that a declaration needs in the schema. Claims with the same `shared` are for one and the same type. */
interface Claim {
  name: string;
  by: string;
  shared?: string;
}

function soundFields(fields: unknown): FieldMap {
  return Object.fromEntries(
    Object.entries(isObject(fields) ? fields : {}).filter(([, field]) => isField(field)),
  ) as FieldMap;
}

const VERBS = `Create Update Publish Unpublish Delete Restore Purge DraftSave DraftPublish DraftUnschedule DraftDiscard
  RevisionRestore`.split(/\s+/);

function claimsOfType(type: ContentType): Claim[] {
  const { name, plural } = type;
  const noun = nounOf(type);
  const inputs = VERBS.map((verb) => `${upperFirst(noun)}${verb}Input`);
  const names = [
    ...['', 'Connection', 'Edge', 'Filter', 'Order', 'OrderField', 'ReferenceFilter'].map((suffix) => name + suffix),
    ...inputs,
    ...[noun, ...(plural ? [plural] : [])].map((field) => `Publication.${field}`),
    `${scopePrefixOf(type)}:write`,
    `${scopePrefixOf(type)}:read`,
  ];
  return names.map((claimed) => ({ name: claimed, by: name }));
}

/** All of a declaration that shows in its GraphQL type. */
function signatureOf(field: Field): string {
  const { kind, required, renamedFrom } = field;
  const inside = {
    of: field.kind === 'list' ? signatureOf(field.of) : undefined,
    fields: 'fields' in field ? mapFields(soundFields(field.fields), signatureOf) : undefined,
    values: field.kind === 'enum' ? field.values : undefined,
    to: field.kind === 'reference' ? field.to : undefined,
  };
  return JSON.stringify([kind, required, renamedFrom, field.default !== undefined, inside]);
}

function claimsOfFields(fields: unknown, parentType: string, at: string): Claim[] {
  return Object.entries(soundFields(fields)).flatMap(([name, declared]) => {
    const field = declared.kind === 'list' ? declared.of : declared;
    if (field.kind !== 'enum' && !('fields' in field)) return [];
    const type = field.type?.name ?? parentType + upperFirst(name);
    const by = `${at}.${name}`;
    const shared = signatureOf({ ...field, required: false, renamedFrom: undefined, default: undefined });
    const suffixes = field.kind === 'enum' ? ['', 'Filter', 'ListFilter'] : ['', 'Input'];
    return [
      ...suffixes.map((suffix) => ({ name: type + suffix, by, shared })),
      ...('fields' in field ? claimsOfFields(field.fields, type, by) : []),
    ];
  });
}

function findClashes({ fields = {}, types = [] }: Model, { registry, schema }: Host): string[] {
  const holderOf = (name: string): string => (registry.collections.has(name) ? `${name}Custom` : name);
  const sets = [...Object.entries(fields), ...types.map(({ name, fields: declared }) => [name, declared] as const)];
  const claims = [
    ...types.flatMap(claimsOfType),
    ...types.flatMap(({ name }) =>
      RESERVED.map((field) => ({ name: `${name}.${field}`, by: 'Catchword', shared: field })),
    ),
    ...EXTENSIBLE.map((name) => ({ name: `${name}Custom`, by: 'Catchword' })),
    ...[...registry.collections.keys()].flatMap((name) =>
      RESERVED_IN_CUSTOM.map((field) => ({ name: `${name}Custom.${field}`, by: 'Catchword', shared: field })),
    ),
    ...sets.flatMap(([name, declared]) => [
      ...claimsOfFields(declared, holderOf(name), name),
      // Clashes among these have been named already.
      ...withFormerNames(soundFields(declared)).map((one) => ({
        name: `${holderOf(name)}.${one.name}`,
        by: `${name}.${one.current}`,
        shared: one.name,
      })),
      ...Object.entries(soundFields(declared)).flatMap(([source, field]) => {
        const { to = '', reverse } = referenceIn(field) ?? {};
        return reverse ? { name: `${holderOf(to)}.${reverse}`, by: `the reverse of ${name}.${source}` } : [];
      }),
    ]),
  ];
  const isBuiltIn = (name: string): boolean => {
    const [type = '', field] = name.split('.');
    const known = schema.getType(type);
    if (field)
      return type === 'Publication' && isObjectType(known) && (field === 'custom' || field in known.getFields());
    return known !== undefined || ON_DEMAND.test(name) || registry.permissions.has(name as `${string}:${string}`);
  };
  const firsts = new Map<string, Claim>();
  // One line for each pair: a type that clashes does so in all its names.
  const clashes = new Map<string, string>();
  for (const claim of claims as Claim[]) {
    const first: Claim | undefined = isBuiltIn(claim.name)
      ? { name: claim.name, by: 'Catchword' }
      : firsts.get(claim.name);
    if (!first) firsts.set(claim.name, claim);
    if (!first || (first.shared !== undefined && first.shared === claim.shared)) continue;
    const pair = `${claim.by} ${first.by}`;
    const rival = first.by === claim.by ? 'is needed twice' : `${first.by} has already`;
    if (!clashes.has(pair)) clashes.set(pair, `${claim.by}: It needs the name ${claim.name}, which ${rival}`);
  }
  return [...clashes.values()];
}
