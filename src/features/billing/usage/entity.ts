import type { List } from '../../../core/paging/list.js';
import { allowedWhere } from '../../../core/policy.js';
import { defineEntity } from '../../../core/reading/entity.js';
import { PARENT_ID } from '../../../core/reading/relation.js';
import { and, raw, sql } from '../../../platform/postgres/sql.js';

export interface UsageDayRow {
  id: string;
  keyId: string;
  day: Date;
  calls: number;
  points: number;
  billedCalls: number;
}

export const usageDays = defineEntity<UsageDayRow>({
  name: 'UsageDay',
  table: 'usage_days',
  alias: 'usage',
  visibleTo: (actor) =>
    allowedWhere(actor, 'usage:read', { publicationId: raw('usage.publication_id'), ownerId: raw('usage.user_id') }),
  always: ['keyId'],
  columns: {
    id: 'id',
    keyId: 'key_id',
    day: 'day',
    calls: raw('usage.calls::float8'),
    points: raw('usage.points::float8'),
    billedCalls: raw('usage.billed_calls::float8'),
  },
});

export interface UsageFilter {
  apiKeyId?: string | null;
  from?: Date | null;
  until?: Date | null;
}

export function usageOfUser({ apiKeyId, from, until }: UsageFilter): List<UsageDayRow> {
  return {
    entity: usageDays,
    where: and(
      sql`usage.user_id = ${PARENT_ID}`,
      apiKeyId && sql`usage.key_id = ${apiKeyId}::uuid`,
      from && sql`usage.day >= ${from.toISOString()}::timestamptz`,
      until && sql`usage.day < ${until.toISOString()}::timestamptz`,
    ),
    order: { name: 'DAY', key: raw('usage.day'), keyType: 'timestamptz', descending: true },
  };
}
