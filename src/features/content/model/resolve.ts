import { type Field, type FieldMap, mapFields } from '../../../core/field.js';
import { upperFirst } from './content-type.js';

/**
 * One app's own copy of some sound declarations, in which each enum, group and list of blocks has its type's name.
 * `storedAs` is the key on a new database. `prepareModel` sets the real one when the database is opened.
 */
export function resolveFields(fields: FieldMap, typeName: string): FieldMap {
  return mapFields(fields, (field, name) => ({
    ...resolve(field, typeName + upperFirst(name)),
    storedAs: field.renamedFrom ?? name,
  }));
}

function resolve(declared: Field, typeName: string): Field {
  const field = { ...declared, input: { summary: declared.description?.replace(/\.$/, ''), ...declared.input } };
  if (field.kind === 'list') return { ...field, of: resolve(field.of, typeName) };
  if (field.default !== undefined) field.default = field.rule.parse(field.default);
  if (field.kind !== 'enum' && !('fields' in field)) return field;
  const type = field.type ?? { name: typeName, description: field.description };
  return 'fields' in field ? { ...field, type, fields: resolveFields(field.fields, type.name) } : { ...field, type };
}
