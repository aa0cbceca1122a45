import { LIMITS, tooComplex } from './limits.js';

const codeOf = (character: string): number => character.charCodeAt(0);
const QUOTE = codeOf('"');
const BACKSLASH = codeOf('\\');
const COMMA = codeOf(',');
const BRACE = codeOf('{');
const BRACKET = codeOf('[');

/**
 * Refuses JSON that is far over the limit on values, without parsing it: a few megabytes of `{},` take `JSON.parse`
 * a million objects. The exact limits apply afterwards.
 */
export function checkJsonSize(json: Uint8Array): void {
  const { maximum } = LIMITS.variableValues;
  const farOver = 2 * maximum;
  let marks = 0;
  let isInString = false;
  for (let index = 0; index < json.length; index++) {
    const byte = json[index];
    if (byte === QUOTE) isInString = !isInString;
    else if (byte === BACKSLASH) index++;
    else if (isInString || (byte !== COMMA && byte !== BRACE && byte !== BRACKET)) continue;
    // A value brings at most two marks: the comma before it, and its own bracket.
    else if (++marks >= 2 * farOver) {
      throw tooComplex('variableValues', `has at least ${farOver} values in its body`, farOver, maximum);
    }
  }
}
