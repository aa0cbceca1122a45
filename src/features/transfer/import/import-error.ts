import { CatchwordError } from '../../../core/errors.js';
import { ContentLimitError } from '../../content/html/index.js';
import type { Origin } from './records.js';

/** A fault in a file that stops the import, which then changes nothing. */
export class ImportError extends CatchwordError {
  constructor({ file, line }: Origin, problem: string) {
    super('BAD_USER_INPUT', `${file}${line === undefined ? '' : `:${line}`}: ${problem}`);
  }
}

export const MAX_LISTED_FAULTS = 1000;

/** The faults of one source, to be reported together. */
export class Faults {
  readonly #messages = new Set<string>();
  #first: ImportError | undefined;
  #unlisted = 0;

  get isEmpty(): boolean {
    return this.#first === undefined;
  }

  /** Passes on whatever is no fault of a file. */
  add(error: unknown): void {
    if (!(error instanceof ImportError)) throw error;
    this.#first ??= error;
    if (this.#messages.size < MAX_LISTED_FAULTS) this.#messages.add(error.message);
    else this.#unlisted++;
  }

  throwIfAny(): void {
    if (this.#first === undefined) return;
    const count = this.#messages.size + this.#unlisted;
    const summary = `${count} faults${this.#unlisted > 0 ? `, of which the first ${MAX_LISTED_FAULTS} are listed` : ''}.`;
    if (count > 1) this.#first.message = [...this.#messages, summary].join('\n');
    throw this.#first;
  }
}

/** Reads one row, line or post. A fault in it is yielded, so that the reader goes on to find the others. */
export function* orFault<Item>(read: () => Iterable<Item>): Iterable<Item | ImportError> {
  try {
    yield* read();
  } catch (error) {
    yield asFault(error);
  }
}

export function asFault(error: unknown): ImportError {
  if (error instanceof ImportError) return error;
  throw error;
}

/** Runs work on one piece of a file, and names that place if the content is past a limit. */
export function at<Result>(origin: Origin, work: () => Result, subject?: string): Result {
  try {
    return work();
  } catch (error) {
    if (!(error instanceof ContentLimitError)) throw error;
    throw new ImportError(origin, subject ? `${subject.replace(/\p{Cc}/gu, ' ')}: ${error.message}` : error.message);
  }
}
