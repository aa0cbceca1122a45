import { type ExecutionResult, locatedError } from 'graphql';
import type { CatchwordError } from '../../../core/errors.js';
import type { RequestContext } from '../../../graphql/context.js';
import { andThen, type MaybePromise } from '../../../platform/maybe-promise.js';
import type { Reader, ReadHints } from '../../../platform/postgres/database.js';
import { compile, type Sql } from '../../../platform/postgres/sql.js';
import { jsonTypeFor } from '../../../server/answers/send-body.js';
import { SerializedData } from '../../../server/answers/serialized-data.js';
import { chargeAfterwards } from '../budgets/charge.js';
import { callerOf } from '../caller.js';
import { FREE_ANSWER_BYTES, PRICES } from '../cost/prices.js';
import { overloaded } from '../load/concurrency-limiter.js';
import { resourceShares } from '../load/resource-shares.js';
import { limitSettings } from '../settings.js';
import { tooComplex } from '../shape/limits.js';
import { errorBytes, leastJsonBytes } from './answer-size.js';
import { HeldBytes, SMALL_ANSWER_BYTES } from './held-bytes.js';

/** The part of the limit for an answer that is built as one string: a mutation's, or one in an event stream. */
export const UNCHUNKED_SHARE = 1 / 4;
/** JSON takes up to six bytes for a character. */
const SURELY_SMALL_BYTES = SMALL_ANSWER_BYTES / 6;
/** Up to this, one call of `JSON.stringify` is faster, and brief enough. */
const CHUNKED_FROM_BYTES = 1_000_000;
const REQUEST_ENDED = 'The request ended before its rows were read.';

/** Bounds one answer, or one event of a subscription: first its rows as they arrive, then its JSON. */
export class AnswerMeter implements Reader {
  readonly held: HeldBytes;
  private rowBytes = 0;
  /** Each rejects a read that has not ended. */
  private readonly pending = new Set<(error: unknown) => void>();
  private refusal: CatchwordError | undefined;
  private isFinished = false;

  constructor(private readonly context: RequestContext) {
    this.held = new HeldBytes(context);
  }

  query<Row>(query: Sql, hints?: ReadHints): Promise<Row[]> {
    if (this.refusal) return Promise.reject(this.refusal);
    const { platform } = this.context;
    const read = (): Promise<Row[]> => {
      this.countRow(0);
      return platform.db.query<Row>(query, { isSeek: hints?.isSeek, onRow: this.countRow });
    };
    const caller = callerOf(this.context);
    const reading = hints?.isSeek
      ? resourceShares(platform).seek(caller, compile(query).text, this, read)
      : resourceShares(platform).run('connection', caller, read);
    return new Promise((resolve, reject) => {
      this.pending.add(reject);
      const forget = (): void => void this.pending.delete(reject);
      reading.then(forget, forget);
      reading.then(resolve, reject);
    });
  }

  /** Charges for the result, and gives it back, or else its refusal. */
  finish(result: ExecutionResult): MaybePromise<ExecutionResult> {
    const { refusal } = this;
    this.isFinished = true;
    // A loader keeps its last batch, and the context outlives the memory reserved for those rows.
    this.context.fieldState.clear();
    // An error in a field that cannot be null ends the execution before its other reads.
    if (this.pending.size > 0) this.stopReading(overloaded(REQUEST_ENDED));
    // A mutation keeps what it has, such as a secret that is shown once, beside the errors of the reads that failed.
    if (refusal && !this.isMutation) return this.settle(this.refused(refusal), 0);
    const { data, errors } = result;
    const errorLength = errorBytes(errors);
    const least = errorLength + (data instanceof SerializedData ? data.length : leastJsonBytes(data));
    const refuse = (error: unknown): MaybePromise<ExecutionResult> => this.settle(this.refused(error), 0);
    const admitJson = (bytes: number): void => this.admit(Math.max(least, errorLength + bytes));
    try {
      admitJson(0);
      if (least <= SURELY_SMALL_BYTES || !data || data instanceof SerializedData) return this.settle(result, least);
      if (least >= CHUNKED_FROM_BYTES) {
        return SerializedData.inChunks(data, admitJson).then(
          ({ length }) => this.settle(result, errorLength + length),
          refuse,
        );
      }
      const { length } = SerializedData.ahead(data);
      admitJson(length);
      return this.settle(result, errorLength + length);
    } catch (error) {
      return refuse(error);
    }
  }

  private get isMutation(): boolean {
    return this.context.operation?.type === 'mutation';
  }

  private readonly countRow = (bytes: number): void => {
    if (this.refusal) throw this.refusal;
    this.rowBytes += bytes;
    try {
      // A mutation reads on for a client that has left, since a retry may be given its stored answer.
      if (this.isFinished || (this.context.res.destroyed && !this.isMutation)) throw overloaded(REQUEST_ENDED);
      this.admit(this.rowBytes);
    } catch (error) {
      this.stopReading(error as CatchwordError);
      throw error;
    }
  };

  /**
   * Fails every read now, queued ones too, since the executor keeps all its rows until the last has
   * ended. So the memory is free before another answer's next row, and of several large ones, one gets through.
   */
  private stopReading(refusal: CatchwordError): void {
    this.refusal = refusal;
    for (const reject of this.pending) reject(refusal);
    this.pending.clear();
  }

  private admit(bytes: number): void {
    if (bytes > SMALL_ANSWER_BYTES) {
      const { platform, operation, req } = this.context;
      const isChunked = operation?.type === 'query' && jsonTypeFor(req.headers.accept) !== undefined;
      const maximum = Math.floor(limitSettings.of(platform.config).maxAnswerBytes * (isChunked ? 1 : UNCHUNKED_SHARE));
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
    const points = Math.round((Math.max(this.rowBytes, bytes) - FREE_ANSWER_BYTES) * PRICES.answerByte);
    return points > 0 ? andThen(chargeAfterwards(this.context, points), () => result) : result;
  }
}
