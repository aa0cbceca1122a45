import pg from 'pg';
import { codeOf, messageOf, StartupError } from '../startup-error.js';

/** One connection outside the pool, for work that needs a session of its own. */
export async function connect(url: string): Promise<pg.Client> {
  const client = new pg.Client({
    connectionString: url,
    application_name: 'catchword',
    connectionTimeoutMillis: 10_000,
  });
  // A lost connection also fails the next query. Without a listener it would end the process.
  client.on('error', () => {});
  try {
    await client.connect();
  } catch (error) {
    await client.end();
    throw error;
  }
  return client;
}

export interface SessionOptions {
  /** The setting that holds the URL, which a failure to connect names. */
  variable?: string;
  /** Cuts the connection, and rejects with its reason. */
  signal?: AbortSignal;
}

/** Runs a step of the start on a connection of its own. Its end frees any lock and rolls back an open transaction. */
export async function withSession<Result>(
  url: string,
  { variable = 'DATABASE_URL', signal }: SessionOptions,
  work: (client: pg.Client) => Promise<Result>,
): Promise<Result> {
  const client = await connect(url).catch((error: unknown) => {
    throw new StartupError(`Cannot connect to PostgreSQL: ${messageOf(error)}. ${remedyFor(error, variable)}`);
  });
  const cutOff = (): void => void client.end();
  signal?.addEventListener('abort', cutOff);
  try {
    signal?.throwIfAborted();
    return await work(client);
  } catch (error) {
    throw signal?.aborted ? signal.reason : error;
  } finally {
    signal?.removeEventListener('abort', cutOff);
    await client.end();
  }
}

function remedyFor(error: unknown, variable: string): string {
  const code = codeOf(error) ?? '';
  if (/SELF_SIGNED_CERT|^UNABLE_TO_(?:VERIFY_LEAF|GET_ISSUER)/.test(code)) {
    return `Unlike psql, Catchword verifies the certificate under sslmode=require. Download your provider's CA certificate, and add sslrootcert=/path/to/ca.pem to ${variable}. To encrypt without verifying, use sslmode=no-verify.`;
  }
  if (code === 'ERR_TLS_CERT_ALTNAME_INVALID') {
    return `Put a host that the certificate names in ${variable}. To verify the CA alone, use sslmode=verify-ca&uselibpqcompat=true with sslrootcert.`;
  }
  if (messageOf(error).includes('unsupported startup parameter')) {
    return `A pooler takes no such parameter: remove it from ${variable}. To choose a schema, use ?schema=NAME.`;
  }
  return `Check ${variable}, and that the server runs and has that database.`;
}
