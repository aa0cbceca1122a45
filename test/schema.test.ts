import SchemaBuilder from '@pothos/core';
import { isEnumType, isInputObjectType, isInterfaceType, isObjectType, isSpecifiedScalarType } from 'graphql';
import { describe, expect, it } from 'vitest';
import { registryOf } from '../src/app/project.js';
import { AccessPlugin } from '../src/graphql/access.js';
import { buildSchema } from '../src/server/request-handler.js';

describe('the schema', () => {
  const types = Object.values(buildSchema(registryOf()).getTypeMap()).filter(
    (type) => !type.name.startsWith('__') && !isSpecifiedScalarType(type),
  );

  it('describes every type, field, argument and enum value', () => {
    const parts = types.flatMap((type): [string, any][] => {
      const hasFields = isObjectType(type) || isInterfaceType(type) || isInputObjectType(type);
      const members: readonly any[] = hasFields
        ? Object.values(type.getFields())
        : isEnumType(type)
          ? type.getValues()
          : [];
      const inside = members.flatMap((member) => [member, ...(member.args ?? [])]);
      return [type, ...inside].map((part) => [`${type.name} ${part.name}`, part]);
    });
    const undescribed = parts.filter(([, { description }]) => !description || description.startsWith('undefined'));
    expect(undescribed.map(([name]) => name)).toEqual([]);
  });

  it('makes every field that needs a permission nullable, so that a denial leaves the rest', () => {
    const restricted = types
      .filter(isObjectType)
      .flatMap((type) => Object.values(type.getFields()).filter((field) => field.extensions.scope));
    expect(restricted.filter((field) => String(field.type).endsWith('!')).map((field) => field.name)).toEqual([]);
  });
});

describe('a schema without an access rule', () => {
  const newBuilder = (): any => new SchemaBuilder({ plugins: [AccessPlugin], app: { registry: registryOf() } } as any);

  it('fails to build for a root field', () => {
    const builder = newBuilder();
    builder.queryType({ fields: (t) => ({ secret: t.string({ resolve: () => 'x' }) }) });
    expect(() => builder.toSchema()).toThrow('Query.secret declares no access rule');
  });

  it('fails to build for an object type', () => {
    const builder = newBuilder();
    const Secret = builder.objectRef('Secret').implement({ fields: (t) => ({ text: t.exposeString('text') }) });
    builder.queryType({
      fields: (t) => ({ secret: t.field({ type: Secret, access: 'public', resolve: () => ({}) }) }),
    });
    expect(() => builder.toSchema()).toThrow('Secret declares no access rule');
  });
});
