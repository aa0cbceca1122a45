import SchemaBuilder, { BasePlugin, type PothosOutputFieldConfig, type SchemaTypes } from '@pothos/core';
import type { GraphQLFieldResolver } from 'graphql';
import type { RequestContext } from './context.js';

export type Resolver = GraphQLFieldResolver<unknown, RequestContext>;

/** Gets a field's resolver with the validation of its arguments, and gives what runs in its place. */
export type Wrap = (validated: Resolver) => Resolver;

declare global {
  export namespace PothosSchemaTypes {
    interface Plugins<Types extends SchemaTypes> {
      wrap: PothosWrapPlugin<Types>;
    }
  }
}

/** Lets a kit act between the check of a permission and validation, through a field's `extensions.wrap`. */
class PothosWrapPlugin<Types extends SchemaTypes> extends BasePlugin<Types> {
  override wrapResolve(
    resolver: GraphQLFieldResolver<unknown, Types['Context'], object>,
    { extensions }: PothosOutputFieldConfig<Types>,
  ): GraphQLFieldResolver<unknown, Types['Context'], object> {
    const wrap = extensions?.wrap as Wrap | undefined;
    return wrap ? (wrap(resolver) as typeof resolver) : resolver;
  }
}

export const WrapPlugin = 'wrap';
// Registering twice happens only when a test runner loads this module afresh.
SchemaBuilder.allowPluginReRegistration = true;
SchemaBuilder.registerPlugin(WrapPlugin, PothosWrapPlugin);
