import { createRequire } from 'node:module';
import { isIP } from 'node:net';
import type { ConnectionOptions } from 'node:tls';
import type { Redis } from 'ioredis';
import type { Logger } from './log.js';

/** The longest that a request waits for a Redis that has hung. Later requests do not wait at all. */
const COMMAND_TIMEOUT_MS = 750;
const CONNECT_TIMEOUT_MS = 2000;
const RECONNECT_MS = 500;

/** ioredis sends no server name by itself, and hosted services route by it. TLS allows no address as a name. */
function tlsOptions(url: string): ConnectionOptions | undefined {
  const { protocol, hostname } = new URL(url);
  if (protocol !== 'rediss:') return undefined;
  return hostname.startsWith('[') || isIP(hostname) ? {} : { servername: hostname };
}

/** A Redis that the server can do without: no command is queued or repeated, and it reconnects by itself. */
export class OptionalRedis {
  readonly client: Redis;
  /** Resolves when the first attempt to connect has ended, either way. */
  readonly started: Promise<void>;
  private isUp = false;
  private isOutageLogged = false;

  constructor(
    url: string,
    private readonly log: Logger,
  ) {
    // Loaded here, so that a server without Redis does not hold it in memory.
    const ioredis = createRequire(import.meta.url)('ioredis') as typeof import('ioredis');
    this.client = new ioredis.Redis(url, {
      connectionName: 'catchword',
      tls: tlsOptions(url),
      lazyConnect: true,
      // The commands of concurrent requests share one round trip.
      enableAutoPipelining: true,
      enableOfflineQueue: false,
      autoResendUnfulfilledCommands: false,
      maxRetriesPerRequest: 0,
      commandTimeout: COMMAND_TIMEOUT_MS,
      connectTimeout: CONNECT_TIMEOUT_MS,
      disconnectTimeout: 0,
      retryStrategy: () => RECONNECT_MS,
    });
    this.client.on('error', (error) => this.markDown(error));
    this.client.on('reconnecting', () => this.markDown(new Error('The connection closed')));
    this.client.on('ready', () => {
      if (this.isOutageLogged) log.info('Redis is back, and limits are shared again');
      this.isUp = true;
      this.isOutageLogged = false;
    });
    this.started = this.client.connect().catch((error) => this.markDown(error));
  }

  /** What `command` gives or, when Redis is down or fails it, what `fallback` gives. */
  run<Result>(command: () => Promise<Result>, fallback: () => Result): Result | Promise<Result> {
    if (!this.isUp) return fallback();
    return command().catch((error) => {
      // A connection that has hung never closes by itself.
      if (this.isUp) this.client.disconnect(true);
      this.markDown(error);
      return fallback();
    });
  }

  close(): void {
    this.isUp = false;
    this.client.disconnect();
  }

  private markDown({ message }: Error): void {
    // Only the message: the error of a failed handshake carries the password among its command's arguments.
    if (!this.isOutageLogged)
      this.log.warn({ reason: message }, 'Redis does not answer, so limits are counted locally');
    this.isUp = false;
    this.isOutageLogged = true;
  }
}
