import type { SchemaTypes } from '@pothos/core';
import SchemaBuilder from '@pothos/core';
import RelayPlugin from '@pothos/plugin-relay';
import ScopeAuthPlugin, { type AuthFailure, AuthScopeFailureType } from '@pothos/plugin-scope-auth';
import ZodPlugin from '@pothos/plugin-zod';
import { ZodError } from 'zod';
import { badInput } from '../core/errors.js';
import { encodeGlobalId } from '../core/global-id.js';
import { can, canSomewhere, Denial } from '../core/policy.js';
import { issuesOf } from '../core/validation.js';
import type { Platform, Registry } from '../platform/platform.js';
import { AccessPlugin, type Requirement } from './access.js';
import { AddedFieldsPlugin } from './added-fields.js';
import { addBaseTypes } from './base-types.js';
import { CONNECTION_OPTIONS } from './connection-type.js';
import type { RequestContext } from './context.js';
import { addNodeQueries } from './node.js';
import { WrapPlugin } from './wrap.js';

export interface UserTypes {
  Context: RequestContext;
  DefaultFieldNullability: false;
  AuthScopes: { holds: Requirement };
  Scalars: {
    ID: { Input: string; Output: string };
    DateTime: { Input: string; Output: Date | string };
    JSON: { Input: unknown; Output: unknown };
  };
}

export type Types = PothosSchemaTypes.ExtendDefaultTypes<UserTypes>;

export type Builder = PothosSchemaTypes.SchemaBuilder<Types>;
export type Fields<Parent> = PothosSchemaTypes.ObjectFieldBuilder<Types, Parent>;

export interface BuilderOwner {
  registry: Registry;
  /** Absent when the schema is only printed. */
  platform?: Platform;
}

declare global {
  export namespace PothosSchemaTypes {
    interface SchemaBuilderOptions<Types extends SchemaTypes> {
      app: BuilderOwner;
    }
  }
}

/** A builder with the types that every schema has. */
export function createBuilder(app: BuilderOwner): Builder {
  const builder = new SchemaBuilder<UserTypes>({
    app,
    // Plugins wrap a resolver from the outside in, so a denial comes before validation.
    plugins: [AddedFieldsPlugin, AccessPlugin, ScopeAuthPlugin, WrapPlugin, ZodPlugin, RelayPlugin],
    defaultFieldNullability: false,
    scopeAuth: {
      authorizeOnSubscribe: true,
      authScopes: (context) => ({
        holds: ({ scope, subject }) =>
          subject ? can(context.actor, scope, subject) : canSomewhere(context.actor, scope),
      }),
      unauthorizedError: (_parent, { actor }, _info, { failure }) => {
        const { scope, subject, targetId } = unmetRequirement(failure);
        return new Denial(actor, scope, subject, targetId);
      },
    },
    // The plugin also hands over whatever a rule throws.
    zod: { validationError: (error) => (error instanceof ZodError ? badInput(issuesOf(error)) : error) },
    relay: {
      nodeQueryOptions: false,
      nodesQueryOptions: false,
      encodeGlobalID: (typename, id) => encodeGlobalId(typename, String(id)),
      nodeTypeOptions: { description: 'An object that `node` can fetch again by its id.' },
      idFieldOptions: { description: 'Opaque, and unique among all objects of all types.' },
      ...CONNECTION_OPTIONS,
    },
  });
  addBaseTypes(builder);
  addNodeQueries(builder);
  return builder;
}

function unmetRequirement(failure: AuthFailure | undefined): Requirement {
  if (failure && 'failures' in failure) return unmetRequirement(failure.failures[0]);
  if (failure?.kind === AuthScopeFailureType.AuthScope) return failure.parameter as Requirement;
  throw new Error(`Expected an unmet requirement, got ${failure?.kind}`);
}
