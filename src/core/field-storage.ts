import { type Field, type FieldMap, mapFields } from './field.js';

export function columnOf({ storedAs }: Field, name: string): string {
  return (storedAs ?? name).replace(/[A-Z]/g, (letter) => `_${letter.toLowerCase()}`);
}

/** The column of each field, as an entity lists them. */
export function columnsOf<Map extends FieldMap>(fields: Map): Record<keyof Map, string> {
  return mapFields(fields, columnOf) as Record<keyof Map, string>;
}

type PropertyOf<Declaration, Name> = Declaration extends { storedAs: infer Property extends string } ? Property : Name;

type Data<Map, Input> = {
  [Name in keyof Input as Name extends keyof Map ? PropertyOf<Map[Name], Name> : Name]: Input[Name];
};

/** An input under the names of the Prisma model. */
export function toData<Map extends FieldMap, Input extends object>(fields: Map, input: Input): Data<Map, Input> {
  const entries = Object.entries(input).map(([name, value]) => [fields[name]?.storedAs ?? name, value]);
  return Object.fromEntries(entries);
}
