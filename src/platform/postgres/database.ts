import pg from 'pg';
import { type Prisma, PrismaClient } from '../../generated/prisma/client.js';
import type { Logger } from '../log.js';
import { poolerClient } from './pooler-client.js';
import { Reads } from './reads.js';
import { RetryingAdapter } from './retry.js';
import { channelOf, DEFAULT_SCHEMA } from './schema-names.js';
import { setCommands, setLocalStatement, settingsFor } from './settings.js';
import { compile, type Sql } from './sql.js';

export type Transaction = Prisma.TransactionClient;

export interface ReadHints {
  /** An index leads straight to a few rows, whatever the values, so other reads may wait behind this one. */
  isSeek?: boolean;
  /**
   * Called once as each row arrives, with its size on the wire. If it throws, the read's rows are dropped, and that read
   * alone rejects with the error. A transaction's reads go through Prisma, which does not call it.
   */
  onRow?: (bytes: number) => void;
}

/** Whatever can run a read: the pool, or one transaction. */
export interface Reader {
  query<Row>(query: Sql, hints?: ReadHints): Promise<Row[]>;
}

/** One pool with two doors: Prisma for writes, prepared SQL for reads. */
export interface Database extends Reader {
  readonly pool: pg.Pool;
  readonly prisma: PrismaClient;
  readonly schema: string;
  /** Where the processes on this schema announce their changes. */
  readonly channel: string;
  close(): Promise<void>;
}

export interface DatabaseOptions {
  url: string;
  schema?: string;
  /** Whether `url` is a transaction pooler, so that no setting or prepared statement can be left on a connection. */
  isPooler?: boolean;
  poolSize: number;
  log: Logger;
  /** A server has them. A command has none, since an import or an export takes as long as it takes. */
  timeouts?: Timeouts;
}

export interface Timeouts {
  statementTimeoutMs: number;
  /** For a free connection, or for a new one to open. */
  poolTimeoutMs: number;
}

const CANCEL_GRACE_MS = 1000;
/** pg's own 10 seconds would make a quiet site connect and plan again for most of its requests. */
const IDLE_TIMEOUT_MS = 300_000;
/** Soon enough that a firewall keeps an idle connection, and that a dead one is found before a request meets it. */
const KEEP_ALIVE_MS = 30_000;

export function openDatabase(options: DatabaseOptions): Database {
  const { url, schema = DEFAULT_SCHEMA, isPooler, poolSize, log, timeouts } = options;
  const settings = settingsFor(schema, timeouts?.statementTimeoutMs ?? 0);
  const pool = new pg.Pool({
    connectionString: url,
    max: poolSize,
    application_name: 'catchword',
    keepAlive: true,
    keepAliveInitialDelayMillis: KEEP_ALIVE_MS,
    idleTimeoutMillis: IDLE_TIMEOUT_MS,
    connectionTimeoutMillis: timeouts?.poolTimeoutMs,
    ...(isPooler
      ? { Client: poolerClient(settings) }
      : { onConnect: (client) => client.query(setCommands(settings, 'SESSION')) }),
  });
  pool.on('error', (error) => log.warn({ err: error }, 'An idle database connection failed'));
  // A connection that is lost while in use also fails its query. Without a listener it would end the process.
  pool.on('connect', (client) => client.on('error', () => {}));
  const reads = new Reads(pool, {
    // A database that has hung cancels nothing. Only for reads: in a transaction, it could drop the queued ROLLBACK.
    timeoutMs: timeouts && timeouts.statementTimeoutMs + CANCEL_GRACE_MS,
    preamble: isPooler ? setLocalStatement(settings) : undefined,
  });
  const prisma = new PrismaClient({ adapter: new RetryingAdapter(pool, schema) });

  return {
    pool,
    prisma,
    schema,
    channel: channelOf(schema),
    query<Row>(query: Sql, hints?: ReadHints): Promise<Row[]> {
      const statement = compile(query);
      const rows = hints?.isSeek ? reads.batched(statement, hints.onRow) : reads.alone(statement, hints?.onRow);
      return rows as Promise<Row[]>;
    },
    async close(): Promise<void> {
      await prisma.$disconnect();
      await pool.end();
    },
  };
}

/** Runs the kit's SQL inside a Prisma transaction. */
export function readerIn(transaction: Transaction): Reader {
  return {
    query<Row>(query: Sql): Promise<Row[]> {
      const { text, values } = compile(query);
      return transaction.$queryRawUnsafe<Row[]>(text, ...values);
    },
  };
}
