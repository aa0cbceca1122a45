import type { GraphQLSchema } from 'graphql';
import { LRUCache } from 'lru-cache';
import { recordAction } from '../../../core/actions.js';
import type { Context } from '../../../core/context.js';
import { systemContext } from '../../../core/context.js';
import { decodeGlobalId, type GlobalId } from '../../../core/global-id.js';
import type { Denial, Subject } from '../../../core/policy.js';
import type { Entity, Identified } from '../../../core/reading/entity.js';
import { readOne } from '../../../core/reading/relation.js';
import { sql } from '../../../platform/postgres/sql.js';
import { defineService } from '../../../platform/services.js';
import { isFull } from '../../limits/caps.js';
import { AUDITED_ACTIONS_CAP } from '../caps.js';
import { recentActions } from './store.js';

/** The same denial is recorded once in this time, so that a caller cannot fill the log by repeating it. */
const REPEAT_WINDOW_MS = 60_000;

const recent = defineService(() => new LRUCache<string, true>({ max: 10_000, ttl: REPEAT_WINDOW_MS }));

/** Gives the publication in which the denial happened, if there is one. */
export async function recordDenial(
  context: Context,
  schema: GraphQLSchema,
  field: string,
  denial: Denial,
): Promise<string | null | undefined> {
  const { actor, address, platform } = context;
  const target = decodeGlobalId(denial.targetId ?? '') ?? undefined;
  const publicationId = denial.subject.publicationId ?? (target && (await publicationOf(context, schema, target)));
  const key = [actor.credential?.id ?? address, field, denial.scope, publicationId].join(' ');
  if (recent(platform).has(key)) return publicationId;
  recent(platform).set(key, true);
  const action = 'access.denied';
  const { userId } = actor;
  // An account can vary its denials without end. The request log still has each one.
  const today = userId && recentActions(platform, userId, action);
  if (today && (await isFull({ db: platform.db, context }, AUDITED_ACTIONS_CAP, userId, today))) return publicationId;
  await recordAction(context, {
    action,
    publicationId,
    subject: target,
    reason: `${field}: ${denial.message}`,
  });
  return publicationId;
}

async function publicationOf(
  { platform }: Context,
  schema: GraphQLSchema,
  { typename, id }: GlobalId,
): Promise<string | null | undefined> {
  const entity = schema.getType(typename)?.extensions.entity as Entity<Identified & Subject> | undefined;
  const read = { db: platform.db, actor: systemContext(platform).actor, fields: new Set(['publicationId']) };
  return entity && (await readOne(read, entity, sql`${entity.id} = ${id}::uuid`))?.publicationId;
}
