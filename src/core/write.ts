import { Prisma } from '../generated/prisma/client.js';
import { type Reader, readerIn, type Transaction } from '../platform/postgres/database.js';
import { notifications } from '../platform/postgres/notifications.js';
import { join, NOTHING, raw, type Sql, sql } from '../platform/postgres/sql.js';
import { type Context, inTurn } from './context.js';
import { badInput, CatchwordError, type Issue } from './errors.js';

/** One transaction. Its events, audit entries, jobs and announcements all happen with it, or none does. */
export interface Change {
  readonly context: Context;
  readonly prisma: Transaction;
  /** The kit's SQL, inside the transaction. */
  readonly db: Reader;
  /** Tells every process once this commits, and this one before `write` returns. The payload must be short. */
  announce(topic: string, payload: string): void;
  /**
   * Runs an INSERT, UPDATE or DELETE just before the commit, in one round trip with the announcements. Deferred
   * statements must not count on each other's rows. One replaces an earlier one that has the same key.
   */
  defer(statement: Sql, key?: string): void;
}

export interface WriteOptions {
  /**
   * The message for a clash with a unique index, which is the only check that holds under a race. Give it a path, and
   * a form can show it at its field.
   */
  conflict?: string | Issue;
  timeoutMs?: number;
}

const DEFAULT_TIMEOUT_MS = 15_000;
const POOL_WAIT_MS = 5000;

export async function write<Result>(
  context: Context,
  work: (change: Change) => Promise<Result>,
  { conflict = 'It exists already.', timeoutMs = DEFAULT_TIMEOUT_MS }: WriteOptions = {},
): Promise<Result> {
  const { platform } = context;
  const messages = new Set<string>();
  const transact = async (prisma: Transaction): Promise<Result> => {
    const deferred = new Map<unknown, Sql>();
    const change: Change = {
      context,
      prisma,
      db: readerIn(prisma),
      announce: (topic, payload) => void messages.add(`${topic} ${payload}`),
      defer: (statement, key) => void deferred.set(key ?? statement, statement),
    };
    const result = await work(change);
    await context.beforeCommit?.(change);
    await finish(change, [...deferred.values()], [...messages]);
    return result;
  };

  try {
    const result = await inTurn(context, 'connection', () =>
      platform.db.prisma.$transaction(transact, { timeout: timeoutMs, maxWait: POOL_WAIT_MS }),
    );
    for (const message of messages) notifications(platform).deliver(message);
    return result;
  } catch (error) {
    throw explainRace(error, conflict) ?? error;
  }
}

/** A statement takes only so many parameters. */
const DEFERRED_AT_ONCE = 20;

async function finish({ db, context }: Change, deferred: Sql[], messages: string[]): Promise<void> {
  while (deferred.length + messages.length > 0) {
    const steps = deferred
      .splice(0, DEFERRED_AT_ONCE)
      .map((statement, index) => sql`${raw(`deferred_${index}`)} AS (${statement})`);
    await db.query(sql`
      ${steps.length > 0 ? sql`WITH ${join(steps, ', ')}` : NOTHING}
      SELECT count(pg_notify(${context.platform.db.channel}, message)) FROM unnest(${messages.splice(0)}::text[]) message`);
  }
}

/** Turns what a concurrent change can cause into an error that the caller can act on. */
function explainRace(error: unknown, conflict: string | Issue): CatchwordError | undefined {
  if (!(error instanceof Prisma.PrismaClientKnownRequestError)) return undefined;
  const sqlState = (error.meta?.driverAdapterError as { cause?: { originalCode?: string } } | undefined)?.cause
    ?.originalCode;
  if (error.code === 'P2002' || sqlState === '23505') {
    if (typeof conflict !== 'string') return badInput([conflict], 'CONFLICT');
    return new CatchwordError('CONFLICT', conflict, { cause: error });
  }
  if (error.code === 'P2025' || error.code === 'P2003' || sqlState === '23503') {
    return new CatchwordError('NOT_FOUND', 'An object that this needs has been deleted.', { cause: error });
  }
  if (error.code === 'P2034' || sqlState === '40P01') {
    return new CatchwordError('CONFLICT', 'Another change ran at the same time. Try again.', { cause: error });
  }
  return undefined;
}
