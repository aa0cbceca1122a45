import { type Collection, fieldsOf } from '../../core/collection.js';
import { type FieldMap, walkFields } from '../../core/field.js';
import { mustBeGiven, type Purpose } from '../../core/field-rules.js';
import type { Builder } from '../builder.js';
import { named } from '../define-type.js';
import { inputFields } from '../field.js';
import { type InputField, type InputFields, textLength } from '../mutation.js';

/** The GraphQL side of `customShape`. */
export function customInput(t: InputFields, collection: Collection, purpose: Purpose): { custom: InputField<never> } {
  const { builder } = t;
  const fields = fieldsOf(builder.options.app.registry, collection);
  if (Object.keys(fields).length === 0) return {} as never;
  const { name } = collection.entity;
  const typeName = `${name}Custom${purpose === 'create' ? 'Create' : 'Update'}Input`;
  const type = named(builder, typeName, () =>
    builder.inputType(typeName, {
      description: `The fields that this project adds to \`${name}\`.`,
      fields: (inner) => inputFields(inner, fields, purpose),
    }),
  );
  const required = purpose === 'create' && Object.values(fields).some(mustBeGiven);
  return { custom: t.field({ type, required, description: "This project's own fields." }) as never };
}

/** For a mutation's `renders`. Where there is Markdown to render, all the text is taken for it. */
export function renderedLength(fields: FieldMap): (values: unknown) => number {
  return walkFields(fields).some(({ field }) => field.kind === 'markdown') ? textLength : () => 0;
}

/** The `renders` of a built-in type's mutation, as far as `custom` goes. */
export function rendersCustom(builder: Builder, collection: Collection): (input: Record<string, unknown>) => number {
  const lengthOf = renderedLength(fieldsOf(builder.options.app.registry, collection));
  return ({ custom }) => lengthOf(custom);
}
