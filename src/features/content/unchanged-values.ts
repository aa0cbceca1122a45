import type { Context } from '../../core/context.js';
import type { Issue } from '../../core/errors.js';
import type { Entity } from '../../core/reading/entity.js';
import { readOne } from '../../core/reading/relation.js';
import { idOf } from '../../core/validation.js';
import { type Sql, sql } from '../../platform/postgres/sql.js';

type Review = (context: Context, input: Record<string, unknown>, issues: Issue[]) => Promise<Issue[]>;

/**
 * Lets an update send any field back as it was read. An import keeps some values that the rules refuse, such as a
 * blank title or the slug `c++`, and a form sends all of its fields.
 */
export function excuseUnchanged(entity: Entity, view = (query: Sql): Sql => query): Review {
  return async ({ actor, platform }, input, issues) => {
    const fieldOf = ({ path }: Issue): string => String(path[0]);
    const id = idOf(entity.name).safeParse(input.id).data;
    if (!id) return issues;
    // Read as the caller, so that a guess tells nothing about what they may not see.
    const db = { query: <Row>(query: Sql) => platform.db.query<Row>(view(query)) };
    const read = { db, actor, fields: new Set(issues.map(fieldOf)) };
    const row = await readOne(read, entity, sql`${entity.id} = ${id}::uuid`);
    const stored = new Map<string, unknown>(Object.entries(row ?? {}));
    return issues.filter(
      (issue) => !stored.has(fieldOf(issue)) || stored.get(fieldOf(issue)) !== input[fieldOf(issue)],
    );
  };
}
