import { createHash } from 'node:crypto';
import pg from 'pg';

// Catchword's schema, and what is named after it. Under `public` the names are those that every release has used.

export const DEFAULT_SCHEMA = 'public';

/** graphile-worker keeps its tables in a schema of their own. */
export function jobsSchemaOf(schema: string): string {
  return schema === DEFAULT_SCHEMA ? 'graphile_worker' : `${schema}_jobs`;
}

/** Nothing else is on the path, so a table that is missing here is never found in another application's schema. */
export function searchPathOf(schema: string): string {
  return [schema, jobsSchemaOf(schema)].map(pg.escapeIdentifier).join(', ');
}

/** Channels belong to the whole database. The name needs no quotes. */
export function channelOf(schema: string): string {
  return schema === DEFAULT_SCHEMA
    ? 'catchword'
    : `catchword_${createHash('sha256').update(schema).digest('hex').slice(0, 16)}`;
}

/** `IF NOT EXISTS` would need the right to create schemas, even where the database's owner has made this one. */
export async function createSchema(client: pg.Client, schema: string): Promise<void> {
  const { rowCount } = await client.query('SELECT FROM pg_namespace WHERE nspname = $1', [schema]);
  if (rowCount === 0) await client.query(`CREATE SCHEMA ${pg.escapeIdentifier(schema)}`);
}
