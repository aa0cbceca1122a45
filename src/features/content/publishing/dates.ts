import type { InputFieldMap } from '@pothos/core';
import { comparedInstant, rangeConditions } from '../../../core/custom/conditions.js';
import type { Sort } from '../../../core/custom/listing.js';
import { type Conditions, conditionGroup } from '../../../core/filter.js';
import { scalarFilter } from '../../../graphql/filter.js';
import type { InputFields } from '../../../graphql/mutation.js';
import { raw } from '../../../platform/postgres/sql.js';

// How posts and entries are sorted and filtered by their dates.

export const DATE_ORDERS = {
  PUBLISHED_AT: 'The date of publication. One without a date counts as the newest.',
  UPDATED_AT: 'The time of the last change.',
};

export const NEWEST_FIRST = { field: 'PUBLISHED_AT', direction: 'DESC' } as const;

export function dateSorts(alias: string): Record<keyof typeof DATE_ORDERS, Sort> {
  return {
    PUBLISHED_AT: {
      name: 'PUBLISHED_AT',
      key: raw(`coalesce(${alias}.published_at, 'infinity')`),
      keyType: 'timestamptz',
    },
    UPDATED_AT: { name: 'UPDATED_AT', key: raw(`${alias}.updated_at`), keyType: 'timestamptz' },
  };
}

export function dateConditions(alias: string): Conditions {
  const { PUBLISHED_AT, UPDATED_AT } = dateSorts(alias);
  const range = ({ key }: Sort): Conditions => rangeConditions(() => key, 'timestamptz', "'infinity'", comparedInstant);
  return { publishedAt: conditionGroup(range(PUBLISHED_AT)), updatedAt: conditionGroup(range(UPDATED_AT)) };
}

export function dateFilters(t: InputFields): InputFieldMap {
  const type = scalarFilter(t.builder, 'DateTime');
  return {
    publishedAt: t.field({ type, description: 'The date of publication. For a month, give `gte` and `lt`.' }),
    updatedAt: t.field({ type, description: 'The time of the last change.' }),
  };
}
