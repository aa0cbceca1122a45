import type { Actor } from '../../../core/actor.js';
import { type Collection, collectionOf, fieldsOf } from '../../../core/collection.js';
import { filterKeyOf, requireReadable } from '../../../core/custom/columns.js';
import type { Within } from '../../../core/custom/listing.js';
import { referencePath } from '../../../core/custom/references.js';
import { keyOf, referenceIn } from '../../../core/field.js';
import type { Scope } from '../../../core/permissions.js';
import { PARENT_ID } from '../../../core/reading/relation.js';
import type { Registry } from '../../../platform/platform.js';
import { and, raw, sql } from '../../../platform/postgres/sql.js';

/** A connection on the target of a reference, of the objects that refer to it. */
export interface Reverse {
  name: string;
  description: string;
  access?: Scope;
  source: Collection;
  target: Collection;
  within(actor: Actor): Within;
}

export function reversesOf(registry: Registry): Reverse[] {
  return [...registry.collections.values()].flatMap((source) =>
    Object.entries(fieldsOf(registry, source)).flatMap(([name, field]) => {
      const reference = referenceIn(field);
      if (!reference?.reverse) return [];
      const target = collectionOf(registry, reference.to);
      const { entity } = target;
      const publicationId = sql`(SELECT ${target.subject.publicationId} FROM ${entity.table} WHERE ${entity.id} = ${PARENT_ID})`;
      const within = (actor: Actor): Within => {
        const refers =
          field.kind === 'list'
            ? sql`${source.entity.id} IN (SELECT source_id FROM content_references
                WHERE target_id = ${PARENT_ID} AND field = ${referencePath(source, [keyOf(field, name)])})`
            : sql`${raw(filterKeyOf(source.entity.alias, field, name))} = ${PARENT_ID}::text`;
        return { publicationId, where: and(refers, requireReadable(actor, source, field)) };
      };
      const description = `Each \`${source.entity.name}\` whose \`${name}\` refers to it.`;
      return { name: reference.reverse, description, access: field.read, source, target, within };
    }),
  );
}
