import SchemaBuilder, {
  BasePlugin,
  type FieldNullability,
  type InputFieldMap,
  type PothosOutputFieldConfig,
  type SchemaTypes,
  type TypeParam,
} from '@pothos/core';
import type DataLoader from 'dataloader';
import { type GraphQLFieldResolver, type GraphQLObjectType, type GraphQLSchema, isObjectType } from 'graphql';
import { notFound } from '../core/errors.js';
import { type Entity, ExactFields, type Identified } from '../core/reading/entity.js';
import { byId, readRelated } from '../core/reading/relation.js';
import { ProjectError } from '../platform/startup-error.js';
import { batchByParent, readAs } from './loading.js';
import type { Resolver } from './wrap.js';

declare global {
  export namespace PothosSchemaTypes {
    interface Plugins<Types extends SchemaTypes> {
      addedFields: PothosAddedFieldsPlugin<Types>;
    }

    interface FieldOptions<
      Types extends SchemaTypes = SchemaTypes,
      ParentShape = unknown,
      Type extends TypeParam<Types> = TypeParam<Types>,
      Nullable extends FieldNullability<Type> = FieldNullability<Type>,
      Args extends InputFieldMap = InputFieldMap,
      ResolveShape = unknown,
      ResolveReturnShape = unknown,
    > {
      /** For a field that a project adds to a built-in type: the type's own fields whose values its resolver needs. */
      reads?: readonly (keyof ParentShape & string)[];
    }
  }
}

declare module '../platform/platform.js' {
  interface Registry {
    /** The schema without the project's features. Absent if they add nothing to it. */
    builtInSchema?(): GraphQLSchema;
  }
}

declare module './context.js' {
  interface RequestContext {
    /** Whether a project's own field ran, which may have read from any publication. */
    hasAddedFields?: boolean;
  }
}

/** What the policy knows an object by. */
const SUBJECT = ['id', 'publicationId', 'ownerId'];

/**
 * A row holds whatever the rest of the operation selected, even for a field that is then denied. So a field that a
 * project adds to a built-in type gets a row of its own, with just what it asks for and any caller may have.
 */
class PothosAddedFieldsPlugin<Types extends SchemaTypes> extends BasePlugin<Types> {
  override onOutputFieldConfig(config: PothosOutputFieldConfig<Types>): PothosOutputFieldConfig<Types> {
    // It reads each parent again, so it costs as much as an object does.
    return 'reads' in config.pothosOptions ? { ...config, extensions: { cost: 1, ...config.extensions } } : config;
  }

  override wrapResolve(
    resolver: GraphQLFieldResolver<unknown, Types['Context'], object>,
    config: PothosOutputFieldConfig<Types>,
  ): GraphQLFieldResolver<unknown, Types['Context'], object> {
    const { name, parentType, pothosOptions, extensions } = config;
    const type = this.builder.options.app.registry.builtInSchema?.().getType(parentType);
    const isAdded = isObjectType(type) && !Object.hasOwn(type.getFields(), name);
    const { reads } = pothosOptions as { reads?: string[] };
    if (reads && !(isAdded && type.extensions.entity)) {
      throw new ProjectError(
        `${parentType}.${name} has \`reads\`, but is on no built-in node. Use the entity's \`always\`.`,
      );
    }
    if (!isAdded) return resolver;

    const exposed = extensions?.pothosExposedField as string | undefined;
    const resolve = type.extensions.entity
      ? withOwnRow(resolver as Resolver, type, name, reads ?? (exposed ? [exposed] : []))
      : (resolver as Resolver);
    const noted: Resolver = (parent, args, context, info) => {
      context.hasAddedFields = true;
      return resolve(parent, args, context, info);
    };
    return noted as typeof resolver;
  }
}

function withOwnRow(resolve: Resolver, type: GraphQLObjectType, name: string, reads: string[]): Resolver {
  const coordinate = `${type.name}.${name}`;
  const entity = type.extensions.entity as Entity;
  const columns = entity.columnsFor();
  const given = entity.columnsFor(new Set()).filter((column) => SUBJECT.includes(column));
  const wanted = reads.filter((column) => !given.includes(column));
  for (const column of wanted) {
    const field = type.getFields()[column];
    if (columns.includes(column) && (SUBJECT.includes(column) || (field && !field.extensions.scope))) continue;
    throw new ProjectError(
      `${coordinate} reads ${column}, which is no stored field of ${type.name} that is open to all.`,
    );
  }

  const withheld = {};
  for (const column of columns) {
    const get = (): never => {
      throw new Error(`Expected ${coordinate} to list ${column} in its \`reads\``);
    };
    if (!given.includes(column) && !wanted.includes(column)) Object.defineProperty(withheld, column, { get });
  }
  const copy = (row: unknown, names: string[], into = Object.create(withheld)): Identified => {
    for (const column of names) into[column] = (row as Record<string, unknown>)[column];
    return into;
  };
  if (wanted.length === 0) return (parent, args, context, info) => resolve(copy(parent, given), args, context, info);

  const [relation, fields] = [byId(entity), new ExactFields(wanted)];
  return async (parent, args, context, info) => {
    // Not `perField`, whose one value for this place is the resolver's.
    const rows = (context.fieldState.get(fields) ??
      batchByParent((ids) => readRelated(readAs(context, fields), relation, ids))) as DataLoader<string, Identified[]>;
    context.fieldState.set(fields, rows);
    const [row] = await rows.load((parent as Identified).id);
    // It was deleted during the request.
    if (!row) throw notFound(entity.name);
    return resolve(copy(row, wanted, copy(parent, given)), args, context, info);
  };
}

export const AddedFieldsPlugin = 'addedFields';
// Registering twice happens only when a test runner loads this module afresh.
SchemaBuilder.allowPluginReRegistration = true;
SchemaBuilder.registerPlugin(AddedFieldsPlugin, PothosAddedFieldsPlugin);
