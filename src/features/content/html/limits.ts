import { CatchwordError } from '../../../core/errors.js';

/** In UTF-16 units, of a body's Markdown or HTML as it is given. */
export const MAX_BODY_LENGTH = 1_000_000;
/** HTML elements inside one another. Browsers stop nesting at 512. */
export const MAX_BODY_DEPTH = 100;

/** Content past a limit. The message has no subject, so that a caller can put a field or a file before it. */
export class ContentLimitError extends CatchwordError {
  constructor(problem: string) {
    super('BAD_USER_INPUT', problem);
  }
}

export function checkLength(source: string): void {
  if (source.length > MAX_BODY_LENGTH) {
    throw new ContentLimitError(`The text has ${source.length} characters, over the limit of ${MAX_BODY_LENGTH}.`);
  }
}

export function checkDepth(depth: number): void {
  if (depth > MAX_BODY_DEPTH) {
    throw new ContentLimitError(`The text nests elements deeper than the limit of ${MAX_BODY_DEPTH}.`);
  }
}
