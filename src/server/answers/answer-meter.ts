import { type ExecutionResult, locatedError } from 'graphql';
import type { CatchwordError } from '../../core/errors.js';
import { callerOf } from '../../features/budgets/caller.js';
import { chargeAfterwards } from '../../features/budgets/charge.js';
import type { RequestContext } from '../../graphql/context.js';
import { andThen, type MaybePromise } from '../../platform/maybe-promise.js';
import type { Reader, ReadHints } from '../../platform/postgres/database.js';
import { compile, type Sql } from '../../platform/postgres/sql.js';
import { callerQueues } from '../limits/caller-queues.js';
import { tooComplex } from '../limits/limits.js';
import { overloaded } from '../limits/places.js';
import { FREE_ANSWER_BYTES, PRICES } from '../limits/prices.js';
import { errorBytes, leastJsonBytes } from './answer-size.js';
import { HeldBytes, SMALL_ANSWER_BYTES } from './held-bytes.js';
import { jsonTypeFor } from './send-body.js';
import { SerializedData } from './serialized-data.js';

/** The part of the limit for an answer that is built as one string: a mutation's, or one in an event stream. */
export const UNCHUNKED_SHARE = 1 / 4;
/** JSON takes up to six bytes for a character. */
const SURELY_SMALL_BYTES = SMALL_ANSWER_BYTES / 6;
/** Up to this, one call of `JSON.stringify` is faster, and brief enough. */
const CHUNKED_FROM_BYTES = 1_000_000;

/** Bounds one answer, or one event of a subscription: first its rows as they arrive, then its JSON. */
export class AnswerMeter implements Reader {
  readonly held: HeldBytes;
  /** Of the rows that are in memory. */
  private rowBytes = 0;
  /** What is charged for: all the rows that were read, or the JSON if that is more. */
  private workBytes = 0;
  private refusal: CatchwordError | undefined;
  private isFinished = false;

  constructor(private readonly context: RequestContext) {
    this.held = new HeldBytes(context);
  }

  query<Row>(query: Sql, hints?: ReadHints): Promise<Row[]> {
    const { platform } = this.context;
    const read = (): Promise<Row[]> => {
      this.checkWanted();
      return platform.db.query<Row>(query, { isSeek: hints?.isSeek, onRow: this.rowCounter() });
    };
    const caller = callerOf(this.context);
    return hints?.isSeek
      ? callerQueues(platform).seek(caller, compile(query).text, this, read)
      : callerQueues(platform).run('connection', caller, read);
  }

  /** Charges for the result, and gives it back, or else its refusal. */
  finish(result: ExecutionResult): MaybePromise<ExecutionResult> {
    this.isFinished = true;
    // A mutation keeps what it has, such as a secret that is shown once, beside the errors of the reads that failed.
    if (this.refusal && !this.isMutation) return this.settle(this.refused(this.refusal), 0);
    const { data, errors } = result;
    const beside = errorBytes(errors);
    const least = beside + (data instanceof SerializedData ? data.length : leastJsonBytes(data));
    const refuse = (error: unknown): MaybePromise<ExecutionResult> => this.settle(this.refused(error), 0);
    const admitJson = (bytes: number): void => this.admit(Math.max(this.rowBytes, least, beside + bytes));
    try {
      admitJson(0);
      if (least <= SURELY_SMALL_BYTES || !data || data instanceof SerializedData) return this.settle(result, least);
      if (least >= CHUNKED_FROM_BYTES) {
        return SerializedData.inChunks(data, admitJson).then(
          ({ length }) => this.settle(result, beside + length),
          refuse,
        );
      }
      const { length } = SerializedData.ahead(data);
      admitJson(length);
      return this.settle(result, beside + length);
    } catch (error) {
      return refuse(error);
    }
  }

  private get isMutation(): boolean {
    return this.context.operation?.type === 'mutation';
  }

  /** A mutation reads on for a client that has left, since a retry may be given its stored answer. */
  private checkWanted(): void {
    if (this.refusal) throw this.refusal;
    if (this.isFinished || (this.context.res.destroyed && !this.isMutation)) {
      this.refusal = overloaded('The request ended before its rows were read.');
      throw this.refusal;
    }
  }

  private rowCounter(): (bytes: number) => void {
    let ownBytes = 0;
    return (bytes) => {
      if (this.isFinished) this.checkWanted();
      ownBytes += bytes;
      this.rowBytes += bytes;
      this.workBytes += bytes;
      try {
        this.checkWanted();
        this.admit(this.rowBytes);
      } catch (error) {
        this.refusal = error as CatchwordError;
        // This read's rows are dropped. Their room is freed now, so that of several large answers one gets through.
        this.rowBytes -= ownBytes;
        this.held.shrinkTo(this.rowBytes);
        throw error;
      }
    };
  }

  private admit(bytes: number): void {
    if (bytes > SMALL_ANSWER_BYTES) {
      const { platform, operation, req } = this.context;
      const isChunked = operation?.type === 'query' && jsonTypeFor(req.headers.accept) !== undefined;
      const maximum = Math.floor(platform.config.limits.maxAnswerBytes * (isChunked ? 1 : UNCHUNKED_SHARE));
      if (bytes > maximum) throw tooComplex('answer', `has an answer of at least ${bytes} bytes`, bytes, maximum);
    }
    this.held.growTo(bytes);
  }

  private refused(error: unknown): ExecutionResult {
    if (!this.isMutation) return { errors: [locatedError(error, undefined)] };
    if (error instanceof Error) error.message += ' Its mutations have run, and only their answer is lost.';
    // With `data`, the status is 200, on which no client sends the mutations again by itself.
    return { data: null, errors: [locatedError(error, undefined)] };
  }

  private settle(result: ExecutionResult, bytes: number): MaybePromise<ExecutionResult> {
    this.held.keepUntilSent(bytes);
    const points = Math.round((Math.max(this.workBytes, bytes) - FREE_ANSWER_BYTES) * PRICES.answerByte);
    return points > 0 ? andThen(chargeAfterwards(this.context, points), () => result) : result;
  }
}
