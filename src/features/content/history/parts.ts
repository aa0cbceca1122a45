import { fieldsOf } from '../../../core/collection.js';
import type { Unseen } from '../../../core/custom/references.js';
import { toValues } from '../../../core/custom/values.js';
import { type Field, inputName, keyOf } from '../../../core/field.js';
import { columnOf } from '../../../core/field-storage.js';
import { encodeGlobalId } from '../../../core/global-id.js';
import type { Registry } from '../../../platform/platform.js';
import { upperFirst } from '../model/content-type.js';
import type { Publishable } from '../publishing/publishable.js';
import { builtInKey } from './content.js';

/** One key of a `Content`, as the API names and shows it. */
export interface Part {
  key: string;
  /** Where it lies in an input, as in `['custom', 'subtitle']`. */
  path: string[];
  field?: Field;
  /** Whether it can be pending. The others have mutations of their own. */
  isWritable: boolean;
  toValue(stored: unknown, unseen: Unseen): unknown;
}

/** The parts that lie in columns and in link tables. */
export function builtInParts({ columns, links }: Publishable): Part[] {
  return [
    ...Object.entries(columns).map(([name, field]) => ({
      key: builtInKey(columnOf(field, name)),
      path: [name],
      field,
      isWritable: !field.readOnly,
      toValue: (value: unknown) => value ?? null,
    })),
    ...Object.entries(links).map(([name, { alias }]) => ({
      key: builtInKey(name),
      path: [name],
      isWritable: true,
      toValue: (ids: unknown) => ((ids ?? []) as string[]).map((id) => encodeGlobalId(upperFirst(alias), id)),
    })),
    {
      key: builtInKey('published_at'),
      path: ['publishedAt'],
      isWritable: false,
      toValue: (time) => (time ? new Date(time as string).toISOString() : null),
    },
  ];
}

/** What is stored of a field that is no longer declared has no part, and so is never shown. */
export function partsOf(registry: Registry, collection: Publishable): Part[] {
  const declared = Object.entries(fieldsOf(registry, collection)).map(([name, field]): Part => {
    const [key, input] = [keyOf(field, name), inputName(field, name)];
    const toValue = (value: unknown, unseen: Unseen): unknown =>
      toValues({ [name]: field }, { [key]: value }, unseen)[input];
    return { key, path: [...collection.valuesAt, input], field, isWritable: true, toValue };
  });
  return [...builtInParts(collection), ...declared];
}

export const nameOf = ({ path }: Part): string => path.join('.');
