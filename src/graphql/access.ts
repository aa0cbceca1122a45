import SchemaBuilder, {
  BasePlugin,
  type FieldNullability,
  type InputFieldMap,
  type PothosOutputFieldConfig,
  type PothosTypeConfig,
  type SchemaTypes,
  type TypeParam,
} from '@pothos/core';
import type { Scope } from '../core/permissions.js';
import type { Subject } from '../core/policy.js';
import type { Entity } from '../core/reading/entity.js';
import { StartupError } from '../platform/startup-error.js';

/**
 * Who may resolve a field: anyone, whoever holds a permission somewhere (the use case then checks it on the object),
 * or whoever holds it on the field's parent.
 */
export type FieldAccess<Parent> = 'public' | Scope | { scope: Scope; on(parent: Parent): Subject };

/** Who may see an object: those whom its entity's visibility rule admits, or whoever reached the field that gave it. */
export type TypeAccess = Entity | 'inherited';

export interface Requirement {
  scope: Scope;
  subject?: Subject;
  targetId?: string;
}

interface TargetArguments {
  input?: { id?: string; publicationId?: string; postId?: string };
}

declare global {
  export namespace PothosSchemaTypes {
    interface Plugins<Types extends SchemaTypes> {
      access: PothosAccessPlugin<Types>;
    }

    interface ObjectTypeOptions<Types extends SchemaTypes = SchemaTypes, Shape = unknown> {
      access?: TypeAccess;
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
      access?: FieldAccess<ParentShape>;
    }
  }
}

const ROOT_TYPES = ['Query', 'Mutation', 'Subscription'];

/** Makes one `access` option both enforce a permission and document it, and refuses a schema that leaves one out. */
class PothosAccessPlugin<Types extends SchemaTypes> extends BasePlugin<Types> {
  override onTypeConfig(config: PothosTypeConfig): PothosTypeConfig {
    if (config.kind === 'Object' && !config.pothosOptions.access) throw missingRule(config.name);
    return config;
  }

  override onOutputFieldConfig(config: PothosOutputFieldConfig<Types>): PothosOutputFieldConfig<Types> {
    const access = config.pothosOptions.access as FieldAccess<unknown> | undefined;
    if (!access && ROOT_TYPES.includes(config.parentType)) throw missingRule(`${config.parentType}.${config.name}`);
    // A public field gets no wrapper at all, so it costs nothing.
    if (!access || access === 'public') return config;

    const scope = typeof access === 'string' ? access : access.scope;
    if (!this.builder.options.app.registry.permissions.has(scope)) {
      throw new StartupError(`${config.parentType}.${config.name} needs ${scope}, which no feature declares.`);
    }
    const authScopes = (parent: unknown, { input }: TargetArguments): { holds: Requirement } => ({
      holds:
        typeof access === 'string'
          ? { scope, targetId: input?.publicationId ?? input?.id ?? input?.postId }
          : { scope, subject: access.on(parent) },
    });
    return {
      ...config,
      description: `${config.description ?? ''} Needs \`${scope}\`.`.trim(),
      extensions: { ...config.extensions, scope },
      pothosOptions: { ...config.pothosOptions, authScopes },
    } as PothosOutputFieldConfig<Types>;
  }
}

function missingRule(coordinate: string): Error {
  return new StartupError(`${coordinate} declares no access rule. Give it an \`access\` option.`);
}

export const AccessPlugin = 'access';

// Registering twice happens only when a test runner loads this module afresh.
SchemaBuilder.allowPluginReRegistration = true;
SchemaBuilder.registerPlugin(AccessPlugin, PothosAccessPlugin);
