import { type GraphQLSchema, isEnumType, isInputObjectType, isInterfaceType, isObjectType } from 'graphql';
import { RENAMED } from '../../core/field.js';

export interface Deprecation {
  /** Such as `Post.summary`, `Query.post(name:)` or `PostKind.NOTE`. */
  coordinate: string;
  /** Null for the former name of a project's field, whose config gives no date. */
  since: Date | null;
  sunset: Date | null;
}

interface Member {
  name: string;
  deprecationReason?: string | null;
}

/** By the schema's own object for the field, argument or enum value. */
export type Catalogue = ReadonlyMap<object, Deprecation>;

/** The dates are read from the reason, so that clients see the same ones in the schema as in the headers. */
export function catalogueOf(schema: GraphQLSchema): Catalogue {
  const catalogue = new Map<object, Deprecation>();
  function note(coordinate: string, member: Member): void {
    if (member.deprecationReason != null) catalogue.set(member, deprecationOf(coordinate, member.deprecationReason));
  }
  for (const type of Object.values(schema.getTypeMap())) {
    if (type.name.startsWith('__')) continue;
    if (isEnumType(type) || isInputObjectType(type)) {
      const members: readonly Member[] = isEnumType(type) ? type.getValues() : Object.values(type.getFields());
      for (const member of members) note(`${type.name}.${member.name}`, member);
    } else if (isObjectType(type) || isInterfaceType(type)) {
      for (const field of Object.values(type.getFields())) {
        note(`${type.name}.${field.name}`, field);
        for (const argument of field.args) note(`${type.name}.${field.name}(${argument.name}:)`, argument);
      }
    }
  }
  return catalogue;
}

function deprecationOf(coordinate: string, reason: string): Deprecation {
  const dateAfter = (words: string): Date | null => {
    const day = new RegExp(`${words} (\\S*\\w)`).exec(reason)?.[1];
    if (day === undefined) return null;
    const date = new Date(day);
    if (date.toJSON()?.slice(0, 10) === day) return date;
    throw new Error(`The deprecation of ${coordinate} has "${day}" where a date such as 2030-01-31 belongs.`);
  };
  const since = dateAfter('Deprecated on');
  const sunset = dateAfter('Sunset on');
  if (reason.startsWith(RENAMED)) return { coordinate, since, sunset };
  if (!since) throw new Error(`The deprecation of ${coordinate} must say "Deprecated on YYYY-MM-DD".`);
  if (sunset && sunset < since) throw new Error(`The sunset of ${coordinate} lies before its deprecation.`);
  return { coordinate, since, sunset };
}
