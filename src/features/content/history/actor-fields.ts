import type { FieldMap } from '@pothos/core';
import { encodeGlobalId } from '../../../core/global-id.js';
import type { Fields } from '../../../graphql/builder.js';
import { referenceField } from '../../../graphql/node.js';
import { users } from '../../identity/accounts/entity.js';

/** Who made a revision or a deletion. */
export function actorFields<Row extends { actorId: string | null }>(t: Fields<Row>): FieldMap {
  return {
    actor: referenceField(t, users, {
      description: 'The account that did it. Null if there is none, or if the caller may not see it.',
      id: ({ actorId }) => actorId,
    }),
    actorId: t.id({
      nullable: true,
      description: 'The id of `actor`, which outlasts the account. Null for commands and jobs.',
      resolve: ({ actorId }) => actorId && encodeGlobalId(users.name, actorId),
    }),
  };
}
