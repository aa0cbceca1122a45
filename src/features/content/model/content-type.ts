import type { FieldMap, Values } from '../../../core/field.js';
import type { Change } from '../../../core/write.js';

/** What a hook is told of a save. It runs inside the save's transaction, and what it throws undoes the save. */
export interface Save<Map extends FieldMap> {
  /** The entry's `id`, as the API gives it. */
  id: string;
  /** Every field as it will be or now is, whoever may read it. */
  values: Values<Map>;
  /** Null for a new entry. */
  previous: Values<Map> | null;
  change: Change;
}

type Returned<Value> = Value | undefined | void | Promise<Value | undefined> | Promise<void>;

export interface ContentTypeOptions<Map extends FieldMap = FieldMap> {
  /** Names its connection and its permissions, as `recipes` and `recipes:write`. A singleton has none. */
  plural?: string;
  description?: string;
  fields: Map;
  /** Only a publication's writers see its entries, and no plan sells them. */
  private?: boolean;
  /** A publication has at most one entry, such as a home page. */
  singleton?: boolean;
  hooks?: {
    /** What it returns is saved too, under the fields' rules but whatever the caller's permissions. */
    beforeSave?(save: Save<NoInfer<Map>>): Returned<Partial<Values<NoInfer<Map>>>>;
    afterSave?(save: Save<NoInfer<Map>>): void | Promise<void>;
  };
}

export interface ContentType<Map extends FieldMap = FieldMap> extends ContentTypeOptions<Map> {
  name: string;
}

/** The same with its fields as they were written, so that `Values<typeof recipe.fields>` gives their types. */
export type DeclaredType<Map extends FieldMap> = Omit<ContentType, 'fields'> & { fields: Map };

/** Declares a type for a project's `types`. Its objects are called entries. */
export function contentType<const Map extends FieldMap>(
  name: string,
  options: ContentTypeOptions<Map>,
): DeclaredType<Map> {
  return { ...options, name } as unknown as DeclaredType<Map>;
}

export const EXTENSIBLE = ['Post', 'Tag', 'Author', 'Publication'] as const;

/** The part of a project that describes its content. */
export interface Model {
  /** Fields to add to built-in types, which have them under `custom`. */
  fields?: Partial<Record<(typeof EXTENSIBLE)[number], FieldMap>>;
  types?: ContentType[];
}

export const upperFirst = (name: string): string => name.charAt(0).toUpperCase() + name.slice(1);

/** `BlogPost` gives `blogPost`, and `FAQItem` gives `faqItem`. */
export function nounOf({ name }: Pick<ContentType, 'name'>): string {
  return name.replace(/^[A-Z]+(?![a-z])|^[A-Z]/, (start) => start.toLowerCase());
}

/** What its permissions start with. */
export function scopePrefixOf(type: ContentType): string {
  return type.plural ?? nounOf(type);
}
