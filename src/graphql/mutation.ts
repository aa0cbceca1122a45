import type { FieldRef, InputFieldMap, InputShapeFromFields, ObjectFieldsShape, ObjectRef } from '@pothos/core';
import type { Actor } from '../core/actor.js';
import { badInput, CatchwordError, type Issue } from '../core/errors.js';
import { encodeGlobalId } from '../core/global-id.js';
import { CursorCodec } from '../core/paging/cursor.js';
import type { List } from '../core/paging/list.js';
import { readPages } from '../core/paging/read-pages.js';
import type { Scope } from '../core/permissions.js';
import type { Entity, Identified } from '../core/reading/entity.js';
import { byId } from '../core/reading/relation.js';
import { requireRecentSignIn } from '../core/step-up.js';
import { and, sql } from '../platform/postgres/sql.js';
import { builder, type Types } from './builder.js';
import type { ConnectionType } from './connection-type.js';
import type { RequestContext } from './context.js';
import { loadOne, readAs } from './loading.js';
import { Selection } from './selection.js';

builder.mutationType({ description: 'Every change. One that fails is null, with an error, and has changed nothing.' });

export type InputFields = PothosSchemaTypes.InputFieldBuilder<Types, 'InputObject'>;
type PayloadFields<Result> = PothosSchemaTypes.ObjectFieldBuilder<Types, Result>;

/** A text in a mutation's input that it renders, and so is priced by its length. */
export interface RenderedInput {
  field: string;
  maxLength: number;
}

interface MutationOptions<Fields extends InputFieldMap, Result> {
  description: string;
  /** Checked before anything else. The use case checks it again, on the object that the input names. */
  access: Scope | 'public';
  /** Whether a person must have signed in lately. */
  isSensitive?: boolean;
  input?(t: InputFields): Fields;
  /** Lets a caller leave out an input whose fields are all optional. */
  isInputOptional?: boolean;
  renders?: RenderedInput;
  /** The use case, which validates the input: commands and jobs call it too. */
  run(context: RequestContext, input: InputShapeFromFields<Fields>): Promise<Result>;
  payload: ObjectFieldsShape<Types, Result>;
}

/** A mutation with its own `NameInput` and `NamePayload`. */
export function mutation<Fields extends InputFieldMap, Result extends object>(
  name: string,
  { description, access, isSensitive, input, isInputOptional, renders, run, payload }: MutationOptions<Fields, Result>,
): void {
  const typeName = name.charAt(0).toUpperCase() + name.slice(1);
  const Payload = builder.objectRef<Result>(`${typeName}Payload`);
  builder.objectType(Payload, { access: 'inherited', description: `What \`${name}\` did.`, fields: payload });
  const Input =
    input && builder.inputType(`${typeName}Input`, { description: `What \`${name}\` takes.`, fields: input as never });

  builder.mutationField(name, (t) =>
    t.field({
      type: Payload,
      nullable: true,
      description: isSensitive
        ? `${description} Without a recent sign-in or a key, \`STEP_UP_REQUIRED\`.`
        : description,
      access,
      extensions: { renders },
      args: Input ? { input: t.arg({ type: Input, required: !isInputOptional, description: 'The details.' }) } : {},
      resolve: (_root, args: { input?: unknown }, context) => {
        if (isSensitive) requireRecentSignIn(context);
        return run(context, (args.input ?? {}) as InputShapeFromFields<Fields>).catch(rethrowUnderInput) as never;
      },
    }),
  );
}

/** The input fields that name the object to change. */
export function targetFields(t: InputFields, entity: Entity): InputFieldMap {
  return {
    id: t.id({ required: true, description: `The \`${entity.name}\`.` }),
    expectedVersion: t.int({ description: 'If given, any other `version` makes this a `CONFLICT`.' }),
  };
}

function rethrowUnderInput(error: unknown): never {
  const issues = error instanceof CatchwordError && (error.details.extensions?.issues as Issue[] | undefined);
  if (!issues) throw error;
  throw badInput(
    issues.map(({ path, message }) => ({ path: ['input', ...path], message })),
    error.code,
  );
}

/** The object whose id a use case returned, read afresh under its visibility rule. */
export function changedField<Result extends Identified, Row extends Identified>(
  t: PayloadFields<Result>,
  type: ObjectRef<Types, Row>,
  entity: Entity<Row>,
): FieldRef<Types, unknown> {
  return t.field({
    type,
    nullable: true,
    description: 'The object as it is now. Null if the caller may not see it.',
    resolve: ({ id }, _args, context, info) => loadOne(context, info, byId(entity), id) as never,
  });
}

/** A new object as an edge of its parent's list, in the default order, for a client to insert. */
export function createdEdgeField<Result extends Identified, Row extends Identified>(
  t: PayloadFields<Result>,
  { edge }: ConnectionType<Row>,
  placeOf: (result: Result, actor: Actor) => { list: List<Row>; parentId: string },
): FieldRef<Types, unknown> {
  return t.field({
    type: edge,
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
      return node && { node, cursor: () => cursors.encode({ id: node.id, key: node.sortKey }) };
    },
  });
}

export function deletedIdField<Result extends Identified>(
  t: PayloadFields<Result>,
  entity: Entity,
): FieldRef<Types, unknown> {
  return t.id({
    description: 'The id that the deleted object had.',
    resolve: ({ id }) => encodeGlobalId(entity.name, id),
  });
}

/** For a mutation that has nothing else to tell. */
export function successField<Result>(t: PayloadFields<Result>): FieldRef<Types, unknown> {
  return t.boolean({ description: 'Always true: a failure is an error.', resolve: () => true });
}
