import type { FieldMap as OutputFieldMap } from '@pothos/core';
import type { Actor } from '../../core/actor.js';
import { type Collection, collectionOf, fieldsOf } from '../../core/collection.js';
import { columnFor, customColumns } from '../../core/custom/columns.js';
import { toOutput } from '../../core/custom/values.js';
import { isNullable, keyOf, type Named, referenceIn, withFormerNames } from '../../core/field.js';
import type { Subject } from '../../core/policy.js';
import { defineEntity, type Identified, perActor } from '../../core/reading/entity.js';
import { byId, PARENT_ID } from '../../core/reading/relation.js';
import { raw, type Sql, sql, TRUE } from '../../platform/postgres/sql.js';
import type { Builder, Fields } from '../builder.js';
import { connectionField } from '../connection.js';
import { describeOutput, valueField } from '../field.js';
import { joinedField } from '../joined-field.js';
import { nodeRef } from '../node.js';

const CLOSED = 'Null, without an error, when `viewerCanRead` is false.';

type Holder = Identified & Subject;

/** The fields that the project declares for a collection, for a type whose entity has its `customColumns`. */
export function storedFields<Parent extends Holder>(t: Fields<Parent>, collection: Collection): OutputFieldMap {
  const fields = withFormerNames(fieldsOf(t.builder.options.app.registry, collection));
  return Object.fromEntries(fields.map((one) => [one.name, storedField(t, collection, one)]));
}

function storedField<Parent extends Holder>(
  t: Fields<Parent>,
  collection: Collection,
  one: Named,
): OutputFieldMap[string] {
  const { field, name, current, deprecationReason } = one;
  const reference = referenceIn(field);
  const common = {
    description:
      [describeOutput(field), field.membersOnly && !reference && CLOSED].filter(Boolean).join(' ') || undefined,
    access: field.read && { scope: field.read, on: (row: Parent): Subject => row },
  };
  if (!reference) {
    const isNested = field.kind === 'group' || field.kind === 'list';
    return valueField(t, one, name, {
      ...common,
      nullable: isNullable(field) || Boolean(field.read || field.membersOnly),
      convert: isNested ? (value) => toOutput(field, value) : undefined,
    });
  }

  const { entity: source } = collection;
  const { entity } = collectionOf(t.builder.options.app.registry, reference.to);
  const value = perActor(
    (actor: Actor): Sql =>
      sql`(SELECT ${columnFor(actor, collection, field, current)} FROM ${source.table} WHERE ${source.id} = ${PARENT_ID})`,
  );
  if (field.kind !== 'list') {
    const relation = { entity, where: (actor: Actor) => sql`${entity.id} = ${value(actor)}::uuid`, limit: 1 };
    return joinedField(t, { ...common, deprecationReason, relation });
  }
  return connectionField(t, {
    ...common,
    of: entity,
    deprecationReason,
    assumedSize: field.max,
    list: (_args, actor) => ({
      entity,
      join: sql`JOIN jsonb_array_elements_text(${value(actor)}) WITH ORDINALITY link (id, position) ON ${entity.id} = link.id::uuid`,
      where: TRUE,
      order: { name: `POSITION ${keyOf(field, current)}`, key: raw('link.position::int'), keyType: 'integer' },
      isSeek: true,
    }),
  });
}

/** Gives a built-in type its field `custom`, which is joined to the row when it is asked for. */
export function addCustomField(
  builder: Builder,
  collection: Collection,
  more: (t: Fields<Holder>) => OutputFieldMap,
): void {
  const { entity, subject } = collection;
  const custom = defineEntity<Required<Holder>>({
    name: `${entity.name}Custom`,
    table: entity.tableName,
    alias: entity.alias,
    // It is reached only through its holder.
    visibleTo: () => TRUE,
    always: ['publicationId', 'ownerId'],
    columns: {
      ...customColumns(() => collection, fieldsOf(builder.options.app.registry, collection)),
      id: 'id',
      publicationId: subject.publicationId,
      ownerId: subject.ownerId ?? raw('NULL::uuid'),
    },
  });
  builder.objectType(nodeRef<Holder>(builder, custom), {
    access: 'inherited',
    description: `The fields that this project adds to \`${entity.name}\`.`,
    fields: (t) => ({ ...storedFields(t, collection), ...more(t) }),
  });
  builder.objectField(nodeRef(builder, entity), 'custom', (t) =>
    joinedField(t, { description: "This project's own fields.", relation: byId(custom), isRequired: true }),
  );
}
