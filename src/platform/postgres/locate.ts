import { randomBytes } from 'node:crypto';
import type pg from 'pg';
import { SCHEMA_NAME, SCHEMA_NAME_RULE, schemaIn } from '../config/database.js';
import type { Logger } from '../log.js';
import { messageOf, StartupError } from '../startup-error.js';
import { withSession } from './connect.js';
import { FIRST_MIGRATION, hasMigration } from './history.js';
import { hears } from './probe.js';

/** Where Catchword's tables are, and the ways there. The URLs hold a password: never log them. */
export interface DatabaseLocation {
  url: string;
  /** Gives a session that stays its own. The same as `url`, unless that is a transaction pooler. */
  directUrl: string;
  schema: string;
}

const OLDEST_POSTGRES = 15;
/** A database without this migration was last opened by a release that took no notice of schemas. */
const SCHEMA_AWARE_MIGRATION = '0009_installation';

const NEEDS_DIRECT_URL =
  'DATABASE_URL delivers no notifications, as with a pooler in transaction mode. Without them, one process would go on accepting a key that another has revoked. Set DATABASE_DIRECT_URL to the same database without the pooler.';
const WRONG_DIRECT_URL =
  'A notification sent through DATABASE_URL did not arrive through DATABASE_DIRECT_URL. Both must name the same database, and DATABASE_DIRECT_URL must not be a pooler in transaction mode.';
const ASCII_LOCALE =
  "The database's locale, such as C, knows only ASCII letters, so an order by one of your own text fields depends on case in other alphabets. Create a database with LOCALE 'C.UTF-8', and move to it with `catchword backup` and `catchword restore`.";

/** Checks the ways to the database and finds the schema. It takes no lock and stores nothing. */
export function locate(
  { url, directUrl }: { url: string; directUrl: string | undefined },
  log: Logger,
  signal?: AbortSignal,
): Promise<DatabaseLocation> {
  const variable = directUrl && 'DATABASE_DIRECT_URL';
  return withSession(directUrl ?? url, { variable, signal }, async (session) => {
    await checkServer(session, log);
    const isHeard = await withSession(url, { signal }, (sender) => hearsFrom(session, sender));
    if (!isHeard) throw new StartupError(directUrl ? WRONG_DIRECT_URL : NEEDS_DIRECT_URL);
    const schema = schemaIn(url) ?? schemaIn(directUrl) ?? (await schemaOnPath(session));
    await refuseToLeaveDataBehind(session, schema);
    return { url, directUrl: directUrl ?? url, schema };
  });
}

async function checkServer(client: pg.Client, log: Logger): Promise<void> {
  const { rows } = await client.query(
    "SELECT current_setting('server_version_num')::int / 10000 AS major, current_setting('server_encoding') AS encoding",
  );
  const { major, encoding } = rows[0];
  if (major < OLDEST_POSTGRES) {
    throw new StartupError(
      `DATABASE_URL names PostgreSQL ${major}, and Catchword needs ${OLDEST_POSTGRES} or later. Upgrade that server.`,
    );
  }
  if (encoding !== 'UTF8') {
    throw new StartupError(`The database is encoded in ${encoding}. Create one with ENCODING 'UTF8' for Catchword.`);
  }
  const lowered = await client.query("SELECT WHERE lower('Я') = 'я'");
  if (lowered.rowCount === 0) log.warn(ASCII_LOCALE);
}

async function hearsFrom(session: pg.Client, sender: pg.Client): Promise<boolean> {
  // Behind a pooler the `LISTEN` stays on a shared connection, so it is for a channel that nobody uses again.
  const channel = `catchword_probe_${randomBytes(8).toString('hex')}`;
  try {
    await session.query(`LISTEN ${channel}`);
    return await hears(session, sender, channel);
  } catch (error) {
    throw new StartupError(
      `Cannot use LISTEN and NOTIFY: ${messageOf(error)}. Name the primary server, and if DATABASE_URL is a pooler, set DATABASE_DIRECT_URL to the database itself.`,
    );
  }
}

/** Where PostgreSQL would create a table, or else the first schema that the path names, which is yet to be made. */
async function schemaOnPath(session: pg.Client): Promise<string> {
  const { rows } = await session.query<{ schema: string | null }>(`
    SELECT coalesce(current_schema(), (
      SELECT (parse_ident(entry))[1] FROM string_to_table(current_setting('search_path'), ',') entry
      WHERE trim(entry) NOT IN ('"$user"', '$user', '""', '') LIMIT 1
    )) AS schema`);
  const schema = rows[0]?.schema;
  if (schema && SCHEMA_NAME.test(schema)) return schema;
  throw new StartupError(
    `The search_path must lead to a schema whose name has ${SCHEMA_NAME_RULE}. Add ?schema=NAME to DATABASE_URL.`,
  );
}

/** Release 0.1.0 used whichever tables the path led to. Starting afresh beside them would look like a loss of all data. */
async function refuseToLeaveDataBehind(session: pg.Client, schema: string): Promise<void> {
  if (await hasMigration(session, schema, FIRST_MIGRATION)) return;
  const { rows } = await session.query<{ other: string }>('SELECT unnest(current_schemas(false)) AS other');
  for (const { other } of rows) {
    if (!(await hasMigration(session, other, FIRST_MIGRATION))) continue;
    if (await hasMigration(session, other, SCHEMA_AWARE_MIGRATION)) return;
    throw new StartupError(
      `The schema ${schema} holds no Catchword, but release 0.1.0 has kept its data in ${other}. To go on with that data, set ?schema=${other} in DATABASE_URL. To start a second Catchword in ${schema}, upgrade that one first.`,
    );
  }
}
