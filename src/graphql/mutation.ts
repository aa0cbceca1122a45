import type { FieldRef, InputFieldMap, InputFieldRef, InputShapeFromFields, ObjectFieldsShape } from '@pothos/core';
import type { GraphQLField, GraphQLSchema, OperationDefinitionNode } from 'graphql';
import { Kind } from 'graphql';
import { z } from 'zod';
import type { Actor } from '../core/actor.js';
import { badInput, type CatchwordError, type Issue } from '../core/errors.js';
import { encodeGlobalId } from '../core/global-id.js';
import { CursorCodec } from '../core/paging/cursor.js';
import type { List } from '../core/paging/list.js';
import { readPages } from '../core/paging/read-pages.js';
import type { Scope } from '../core/permissions.js';
import type { Entity, Identified } from '../core/reading/entity.js';
import type { Rules } from '../core/rules.js';
import { requireRecentSignIn } from '../core/step-up.js';
import { and, sql } from '../platform/postgres/sql.js';
import { ProjectError } from '../platform/startup-error.js';
import type { Builder, Fields, Types } from './builder.js';
import { Edge, edgeRef } from './connection-type.js';
import type { RequestContext } from './context.js';
import { readAs } from './loading.js';
import { referenceField } from './node.js';
import { Selection } from './selection.js';
import { issuesIn, schemaOf, validatedBy } from './validation.js';
import type { Wrap } from './wrap.js';

export type InputFields = PothosSchemaTypes.InputFieldBuilder<Types, 'InputObject'>;

/** What a mutation declares for a feature's plugin to act on, such as its rate limits. Each feature adds its own. */
// biome-ignore lint/suspicious/noEmptyInterface: only an interface can be added to
export interface MutationTraits {}

export type InputField<Value> = InputFieldRef<Types, Value>;

/** The names that only one of the two has, and those for which GraphQL lets through what the rules do not expect. */
type Mismatches<Sent, Given> = {
  [Name in keyof Sent | keyof Given]: Name extends keyof Sent & keyof Given
    ? Sent[Name] extends Given[Name]
      ? never
      : Name
    : Name;
}[keyof Sent | keyof Given];

/** Makes a mismatch a type error that names the field. Names that are known only at run time cannot be compared. */
type Matching<Declared extends InputFieldMap, Given> = string extends keyof Declared | keyof Given
  ? unknown
  : unknown extends Given
    ? unknown
    : [Mismatches<InputShapeFromFields<Declared>, Given>] extends [never]
      ? unknown
      : { differsFromInputIn: Mismatches<InputShapeFromFields<Declared>, Given> };

interface MutationOptions<Declared extends InputFieldMap, Given, Input, Result> extends MutationTraits {
  description: string;
  /** Checked before anything else. The use case checks it again, on the object that the input names. */
  access: Scope | 'public';
  /** Whether a person must have signed in lately. */
  isSensitive?: boolean;
  /** Throws what no input could mend, so that the caller hears of it first. The use case checks it again. */
  precondition?(context: RequestContext): void;
  input?(t: InputFields): Declared;
  /** Lets a caller leave out an input whose fields are all optional. */
  isInputOptional?: boolean;
  /** The use case's own rules for its input, by which commands and jobs parse theirs too. */
  rules?: Rules<Input, Given>;
  /**
   * Runs only when the input breaks the rules, and gives the problems to tell. It may add those that take more than a
   * rule to find. If it excuses them all, the mutation runs without the fields that had them.
   */
  reviewIssues?(context: RequestContext, input: Record<string, unknown>, issues: Issue[]): Promise<Issue[]>;
  run: (context: RequestContext, input: NoInfer<Input>) => Promise<Result>;
  payload: ObjectFieldsShape<Types, Result>;
}

/** A mutation with its own `NameInput` and `NamePayload`. */
export function mutation<Result extends object, Declared extends InputFieldMap, Given, Input = Record<string, never>>(
  builder: Builder,
  name: string,
  options: MutationOptions<Declared, Given, Input, Result> & NoInfer<Matching<Declared, Given>>,
): void {
  const {
    description,
    access,
    isSensitive,
    precondition,
    input,
    isInputOptional,
    rules,
    reviewIssues,
    run,
    payload,
    ...traits
  } = options;
  if (input && !rules) throw new ProjectError(`The mutation ${name} has an \`input\`, so it needs \`rules\`.`);
  const typeName = name.charAt(0).toUpperCase() + name.slice(1);
  const Payload = builder.objectRef<Result>(`${typeName}Payload`);
  builder.objectType(Payload, { access: 'inherited', description: `What \`${name}\` did.`, fields: payload });
  const InputType =
    input && builder.inputType(`${typeName}Input`, { description: `What \`${name}\` takes.`, fields: input as never });
  const wrap: Wrap = (validated) => async (root, args, context, info) => {
    if (isSensitive) requireRecentSignIn(context);
    precondition?.(context);
    const parse = async (given: object): Promise<Input> => validated(root, { input: given }, context, info) as Input;
    const given = args.input ?? {};
    const parsed = await parse(given).catch(async (error: unknown) => {
      const issues = issuesIn(error)?.map(({ path, message }) => ({ path: path.slice(1), message }));
      if (!issues || !reviewIssues) throw error;
      const left = await reviewIssues(context, given, issues);
      if (left.length > 0) throw badInput(underInput(left));
      const excused = new Set(issues.map(({ path }) => path[0]));
      return parse(Object.fromEntries(Object.entries(given).filter(([field]) => !excused.has(field))));
    });
    return run(context, parsed).catch(rethrowUnderInput);
  };
  builder.mutationField(name, (t) =>
    t.field({
      type: Payload,
      nullable: true,
      description: isSensitive
        ? `${description} Without a recent sign-in or a key, \`STEP_UP_REQUIRED\`.`
        : description,
      access,
      extensions: { traits, wrap },
      args: InputType
        ? { input: t.arg({ type: InputType, required: !isInputOptional, description: 'The details.' }) }
        : {},
      validate: rules && validatedBy(z.object({ input: schemaOf(builder, rules) })),
      // Hands what plugin-zod has parsed to `wrap`, which runs the use case.
      resolve: (_root, args: { input?: unknown }) => args.input as never,
    }),
  );
}

export function traitsOf({ extensions }: Pick<GraphQLField<unknown, unknown>, 'extensions'>): MutationTraits {
  return extensions.traits ?? {};
}

/** Whether an operation holds nothing but mutations with this trait. One with a fragment at its root does not. */
export function hasOnlyMutationsWith(
  trait: keyof MutationTraits,
  schema: GraphQLSchema,
  operation: OperationDefinitionNode,
): boolean {
  if (operation.operation !== 'mutation') return false;
  const fields = schema.getMutationType()?.getFields() ?? {};
  return operation.selectionSet.selections.every((node) => {
    if (node.kind !== Kind.FIELD) return false;
    const field = fields[node.name.value];
    return field ? Boolean(traitsOf(field)[trait]) : node.name.value === '__typename';
  });
}

/** The input fields that name the object to change. */
export function targetFields(
  t: InputFields,
  entity: Entity,
): { id: InputField<string>; expectedVersion: InputField<number | null | undefined> } {
  return {
    id: t.id({ required: true, description: `The \`${entity.name}\`.` }),
    expectedVersion: t.int({ description: 'If given, any other `version` makes this a `CONFLICT`.' }),
  };
}

function rethrowUnderInput(error: unknown): never {
  const issues = issuesIn(error);
  if (!issues) throw error;
  throw badInput(underInput(issues), (error as CatchwordError).kind);
}

function underInput(issues: Issue[]): Issue[] {
  return issues.map(({ path, message }) => ({ path: ['input', ...path], message }));
}

/** The object whose id a use case returned, read afresh under its visibility rule. */
export function changedField<Result extends Identified, Row extends Identified>(
  t: Fields<Result>,
  entity: Entity<Row>,
): FieldRef<Types, unknown> {
  return referenceField(t, entity, {
    description: 'The object as it is now. Null if the caller may not see it.',
    id: ({ id }) => id,
  });
}

/** A new object as an edge of its parent's list, in the default order, for a client to insert. */
export function createdEdgeField<Result extends Identified, Row extends Identified>(
  t: Fields<Result>,
  entity: Entity<Row>,
  placeOf: (result: Result, actor: Actor) => { list: List<Row>; parentId: string },
): FieldRef<Types, unknown> {
  return t.field({
    type: edgeRef(t.builder, entity),
    nullable: true,
    description: 'The new object as an edge of its list, in the default order. Null if the caller may not see it.',
    async resolve(result, _args, context, info) {
      const { list, parentId } = placeOf(result, context.actor);
      const onlyNew = { ...list, where: and(list.where, sql`${list.entity.id} = ${result.id}::uuid`) };
      const read = readAs(context, Selection.of(info).below('node').names);
      const range = { size: 1, fromEnd: false, offset: 0, after: null, before: null };
      const [page] = await readPages(read, onlyNew, [parentId], range, { sortKeys: true });
      const node = page?.rows[0];
      const cursors = new CursorCodec(list.entity.name, parentId, list.order);
      return node && new Edge(node, ({ id, sortKey: key }) => cursors.encode({ id, key }));
    },
  });
}

export function deletedIdField<Result extends Identified>(t: Fields<Result>, entity: Entity): FieldRef<Types, unknown> {
  return t.id({
    description: 'The id that the deleted object had.',
    resolve: ({ id }) => encodeGlobalId(entity.name, id),
  });
}

/** For a mutation that has nothing else to tell. */
export function successField<Result>(t: Fields<Result>): FieldRef<Types, unknown> {
  return t.boolean({ description: 'Always true: a failure is an error.', resolve: () => true });
}

/** For the trait `renders`: the characters in all the text of an input that is not validated yet. Over `max` is free, since the rules refuse it. */
export function textLength(value: unknown, max = Number.POSITIVE_INFINITY): number {
  if (typeof value === 'string') return value.length > max ? 0 : value.length;
  if (typeof value !== 'object' || value === null) return 0;
  return Object.values(value).reduce((sum: number, inner) => sum + textLength(inner), 0);
}
