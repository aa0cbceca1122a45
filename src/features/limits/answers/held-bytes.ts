import type { ServerResponse } from 'node:http';
import type { RequestContext } from '../../../graphql/context.js';
import { defineService } from '../../../platform/services.js';
import { callerOf } from '../caller.js';
import { ConcurrencyLimiter, overloaded } from '../load/concurrency-limiter.js';
import { limitSettings } from '../settings.js';

declare module '../../../graphql/context.js' {
  interface RequestContext {
    /** For an operation of a batch: the response that will carry its answer, which is in memory until then. */
    batchResponse?: ServerResponse;
    /** Whether any number of other operations may share this one's connection, as on a WebSocket. */
    isMultiplexed?: boolean;
  }
}

/** An answer up to this size is cheap to hold, and does not count against the memory limit. */
export const SMALL_ANSWER_BYTES = 100_000;
/** One process holds this many answers of the largest size. One caller holds one, which leaves the rest for others. */
export const LARGEST_ANSWERS_HELD = 1.5;

const REFUSALS = {
  'server full': 'The server holds too many large answers.',
  'caller full': "The caller's other large answers must be read first.",
};

const answerMemory = defineService(({ config }) => {
  const { maxAnswerBytes } = limitSettings.of(config);
  return new ConcurrencyLimiter(LARGEST_ANSWERS_HELD * maxAnswerBytes, maxAnswerBytes);
});

/** The memory reserved for one answer in this process, from its first row until the client has read it or left. */
export class HeldBytes {
  private bytes = 0;
  private caller = '';

  constructor(private readonly context: RequestContext) {}

  get isEmpty(): boolean {
    return this.bytes === 0;
  }

  private get carrier(): ServerResponse {
    return this.context.batchResponse ?? this.context.res;
  }

  /** Then small answers count too, since any number can wait. Subscriptions are limited by their number instead. */
  private get sharesConnection(): boolean {
    const { isMultiplexed, operation } = this.context;
    // A pipelined request has no socket yet.
    return !this.carrier.socket || (isMultiplexed === true && operation?.type !== 'subscription');
  }

  /** Throws `UNAVAILABLE` if the memory limit is reached. */
  growTo(bytes: number): void {
    if (bytes <= this.bytes || (bytes <= SMALL_ANSWER_BYTES && !this.sharesConnection)) return;
    this.caller ||= callerOf(this.context);
    const outcome = answerMemory(this.context.platform).tryAcquire(this.caller, bytes - this.bytes);
    if (outcome !== 'acquired') throw overloaded(REFUSALS[outcome]);
    this.bytes = bytes;
  }

  private shrinkTo(bytes: number): void {
    if (bytes >= this.bytes) return;
    answerMemory(this.context.platform).release(this.caller, this.bytes - bytes);
    this.bytes = bytes;
  }

  /** Called when the answer is complete. Until then its rows are in memory even if the client has left. */
  keepUntilSent(bytes: number): void {
    const { platform, res, operation } = this.context;
    this.shrinkTo(res.destroyed || this.carrier.destroyed ? 0 : bytes);
    if (this.isEmpty) return;
    this.carrier.once('close', this.release);
    // Node then closes a connection on which nothing moves. A subscription may be quiet, and has a limit of its own.
    if (operation?.type !== 'subscription') res.setTimeout(limitSettings.of(platform.config).requestTimeoutMs);
  }

  readonly release = (): void => {
    this.carrier.off('close', this.release);
    this.shrinkTo(0);
  };
}
