import type { FieldRef } from '@pothos/core';
import type { Identified } from '../core/reading/entity.js';
import type { ShortRelation } from '../core/reading/relation.js';
import type { FieldAccess } from './access.js';
import type { Fields, Types } from './builder.js';
import { loadOne } from './loading.js';
import { nodeRef } from './node.js';

interface JoinedOptions<Parent, Row extends Identified> {
  description: string | undefined;
  deprecationReason?: string;
  /** The row is joined before this is checked, so the relation must apply it too. */
  access?: FieldAccess<Parent>;
  isRequired?: boolean;
  relation: ShortRelation<Row>;
}

/**
 * A field for the one row that is related to its parent's id. A list or a look-up that is asked for the field
 * reads it along with the parent. A parent that came another way loads it in a batch.
 */
export function joinedField<Parent extends Identified, Row extends Identified>(
  t: Fields<Parent>,
  { relation, isRequired, ...options }: JoinedOptions<Parent, Row>,
): FieldRef<Types, unknown> {
  return t.field({
    type: nodeRef(t.builder, relation.entity),
    nullable: !isRequired,
    ...options,
    extensions: { joined: relation, needsOnlyId: true },
    resolve(parent, _args, context, info) {
      const joined = (parent as Record<string, unknown>)[info.fieldName];
      return (joined === undefined ? loadOne(context, info, relation, parent.id) : joined) as never;
    },
  });
}
