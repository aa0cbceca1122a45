import type { Context } from '../../core/context.js';
import type { Permission } from '../../core/permissions.js';
import { sql } from '../../platform/postgres/sql.js';
import type { Grant } from '../../server/authenticator.js';
import { ACCESS_ENDS_AT, IS_SERVED } from './subscribers/entity.js';

export interface PlanTerms {
  readonly id: string;
  readonly subscriberId: string;
  /** Cost points a minute, for all the subscriber's keys together. */
  readonly rateLimit: number;
  readonly monthlyQuota: number | null;
}

declare module '../../core/actor.js' {
  interface Credential {
    /** What a key's user pays for, in the publication that the key is confined to. */
    readonly plan?: PlanTerms;
  }
}

const isSold = (permission?: Permission): boolean => permission?.level === 'publication' && permission.isSold === true;

/**
 * Adds to a key's actor the plan that its user pays for. Only a key that is confined to the publication gets it, so
 * that each call has one subscription to be billed to, and only one that can read what it pays for.
 */
export async function addPlan({ platform: { db, clock } }: Context, grant: Grant): Promise<void> {
  const { actor } = grant;
  const { userId, publicationId, scopes, credential } = actor;
  const grantedScopes = [...(scopes ?? [])].filter((scope) => isSold(actor.permissions.get(scope)));
  if (credential?.kind !== 'key' || !publicationId || grantedScopes.length === 0) return;
  const [row] = await db.query<PlanTerms & { endsAt: Date | null }>(sql`
    SELECT plan.id, subscriber.id AS "subscriberId", plan.rate_limit AS "rateLimit",
      plan.monthly_quota AS "monthlyQuota", ${ACCESS_ENDS_AT} AS "endsAt"
    FROM subscribers subscriber JOIN plans plan ON plan.id = subscriber.plan_id
    WHERE subscriber.user_id = ${userId}::uuid AND subscriber.publication_id = ${publicationId}::uuid
      AND ${IS_SERVED} AND coalesce(${ACCESS_ENDS_AT} > ${clock.now()}, TRUE)`);
  if (!row) return;
  const { endsAt, ...plan } = row;
  const rateLimit = Math.min(plan.rateLimit, credential.rateLimit ?? plan.rateLimit);
  const sharedBudget = { key: `plan:${plan.subscriberId}`, capacity: plan.rateLimit };
  grant.actor = { ...actor, grantedScopes, credential: { ...credential, rateLimit, sharedBudget, plan } };
  grant.staleAt = endsAt ?? undefined;
}
