const NETWORK_CODES = new Set([
  'ECONNREFUSED',
  'ECONNRESET',
  'EPIPE',
  'ETIMEDOUT',
  'EHOSTUNREACH',
  'ENOTFOUND',
  'EAI_AGAIN',
]);
/** SQLSTATE classes 08 (connection), 53 (out of resources) and 57 (shutting down, or a statement timed out). */
const SQL_STATE = /^(?:08|53|57)[0-9A-Z]{3}$/;
/** Prisma's codes for an unreachable server, a closed connection and a wait for the pool. */
const PRISMA_CODES = new Set(['P1001', 'P1002', 'P1008', 'P1017', 'P2024', 'P2037']);
/** pg gives these no code. */
const MESSAGES =
  /^Connection terminated|^Query read timeout|timeout exceeded when trying to connect|is not queryable|Unable to start a transaction/;

/** Prisma and its adapter are pinned, because the way in which they wrap a driver's error is not documented. */
interface DriverError {
  code?: string;
  kind?: string;
  originalCode?: string;
  severity?: string;
  message?: string;
  cause?: unknown;
  meta?: { driverAdapterError?: unknown };
}

/** Whether an error means that the database cannot answer now, rather than that we asked it something wrong. */
export function isOutage(error: unknown): boolean {
  if (typeof error !== 'object' || error === null) return false;
  const { code = '', originalCode = code, severity, message = '', cause, meta } = error as DriverError;
  return (
    NETWORK_CODES.has(code) ||
    PRISMA_CODES.has(code) ||
    SQL_STATE.test(originalCode) ||
    severity === 'FATAL' ||
    MESSAGES.test(message) ||
    isOutage(meta?.driverAdapterError ?? cause)
  );
}

/** A reset, SQLSTATE class 08, and the ways in which PostgreSQL ends a session: by command, in a crash, or for idling. */
const LOST_CODES = /^(?:ECONNRESET|EPIPE|ETIMEDOUT|08[0-9A-Z]{3}|57P0[125])$/;

/** Whether a connection that had been open turned out to be gone. The database itself may be well. */
export function isLostConnection(error: unknown): boolean {
  if (typeof error !== 'object' || error === null) return false;
  const { code = '', originalCode = code, kind, message, cause } = error as DriverError;
  return (
    LOST_CODES.test(originalCode) ||
    kind === 'ConnectionClosed' ||
    kind === 'SocketTimeout' ||
    message === 'Connection terminated unexpectedly' ||
    // The pool gives that message as the cause of a time-out too, so only Prisma's wrapper is looked into.
    (error instanceof Error && error.name === 'DriverAdapterError' && isLostConnection(cause))
  );
}
