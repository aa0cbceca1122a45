import type { z } from 'zod';
import type { Context } from '../../core/context.js';
import { badInput } from '../../core/errors.js';
import type { Entity } from '../../core/reading/entity.js';
import { readOne } from '../../core/reading/relation.js';
import { idOf, issuesOf, parseInput } from '../../core/validation.js';
import { sql } from '../../platform/postgres/sql.js';

/**
 * Parses an update's input, in which a field may always be sent back as it was read. An import keeps some values that
 * the rules refuse, such as a blank title or the slug `c++`, and a form sends all of its fields.
 */
export async function parseUpdate<Schema extends z.ZodType>(
  { actor, platform }: Context,
  entity: Entity,
  schema: Schema,
  input: unknown,
): Promise<z.output<Schema>> {
  const result = schema.safeParse(input);
  if (result.success) return result.data;

  const given: Record<string, unknown> = { ...Object(input) };
  const fields = new Set(result.error.issues.map(({ path }) => String(path[0])));
  const id = idOf(entity.name).safeParse(given.id).data;
  // Read as the caller, so that a guess tells nothing about what they may not see.
  const row = id && (await readOne({ db: platform.db, actor, fields }, entity, sql`${entity.id} = ${id}::uuid`));
  const unchanged = Object.entries(row || {}).filter(([field, value]) => fields.has(field) && given[field] === value);
  if (unchanged.length === 0) throw badInput(issuesOf(result.error));
  for (const [field] of unchanged) delete given[field];
  return parseInput(schema, given);
}
