import type { Entity } from '../core/reading/entity.js';
import type { Builder, Types } from './builder.js';

/** A type that several files use. Each app has a builder of its own, and so a type of its own, made on first use. */
export function defineType<Ref>(create: (builder: Builder) => Ref): (builder: Builder) => Ref {
  const refs = new WeakMap<Builder, Ref>();
  return (builder) => {
    if (!refs.has(builder)) refs.set(builder, create(builder));
    return refs.get(builder) as Ref;
  };
}

/** The same for a type that each entity has. */
export function definePerEntity<Ref>(
  create: (builder: Builder, entity: Entity) => Ref,
): (builder: Builder, entity: Entity) => Ref {
  const refsOf = defineType(() => new Map<Entity, Ref>());
  return (builder, entity) => {
    const refs = refsOf(builder);
    if (!refs.has(entity)) refs.set(entity, create(builder, entity));
    return refs.get(entity) as Ref;
  };
}

const namedValues = defineType(() => new Map<string, unknown>());

/** The same for a type whose name comes from a declaration. */
export function named<Ref>(builder: Builder, name: string, create: () => Ref): Ref {
  const refs = namedValues(builder);
  if (!refs.has(name)) refs.set(name, create());
  return refs.get(name) as Ref;
}

/** An enum from a description for each of its values. */
export function defineEnum<Value extends string>(
  name: string,
  description: string | undefined,
  values: Readonly<Record<Value, string | undefined>>,
): (builder: Builder) => PothosSchemaTypes.EnumRef<Types, Value> {
  const entries = Object.entries<string | undefined>(values).map(([value, text]) => [
    value,
    { value, description: text },
  ]);
  return defineType((builder) => builder.enumType(name, { description, values: Object.fromEntries(entries) }) as never);
}
