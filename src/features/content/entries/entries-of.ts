import type { StoredMarkdown } from '../../../core/custom/values.js';
import type { FieldMap, RowOf } from '../../../core/field.js';
import type { Entity } from '../../../core/reading/entity.js';
import type { Builder } from '../../../graphql/builder.js';
import { ProjectError } from '../../../platform/startup-error.js';
import type { DeclaredType } from '../model/content-type.js';
import type { PublishableRow } from '../publishing/publishable.js';

/** What a row holds only in its stored form, or what not every caller may have. */
type Withheld = { kind: 'reference' | 'group' | 'list' } | { read: string };

type EntryRow<Map extends FieldMap> = PublishableRow & {
  -readonly [Name in keyof Map as Map[Name] extends Withheld ? never : Name]:
    | (Map[Name] extends { kind: 'markdown' } ? StoredMarkdown | Extract<RowOf<Map>[Name], null> : RowOf<Map>[Name])
    | (Map[Name] extends { membersOnly: true } ? null : never);
};

/** The entity of one of the project's types, which a feature uses as it does `posts`. Each app has its own. */
export function entriesOf<Map extends FieldMap>(builder: Builder, { name }: DeclaredType<Map>): Entity<EntryRow<Map>> {
  const collection = builder.options.app.registry.collections.get(name);
  if (!collection) throw new ProjectError(`A feature uses the type ${name}, which is not in the project's \`types\`.`);
  return collection.entity as Entity<EntryRow<Map>>;
}
