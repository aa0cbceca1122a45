import { Lexer, Source, TokenKind } from 'graphql';
import { checkLimit } from './limits.js';

const OPENERS: ReadonlySet<TokenKind> = new Set([TokenKind.BRACE_L, TokenKind.BRACKET_L, TokenKind.PAREN_L]);
const CLOSERS: ReadonlySet<TokenKind> = new Set([TokenKind.BRACE_R, TokenKind.BRACKET_R, TokenKind.PAREN_R]);

/** The limits that must hold before parsing, since the parser recurses once for each bracket. */
export function checkText(text: string): void {
  checkLimit('length', text.length);
  const lexer = new Lexer(new Source(text));
  let tokens = 0;
  let level = 0;
  let nesting = 0;
  for (let { kind } = lexer.advance(); kind !== TokenKind.EOF; { kind } = lexer.advance()) {
    tokens++;
    if (OPENERS.has(kind)) nesting = Math.max(nesting, ++level);
    else if (CLOSERS.has(kind)) level--;
  }
  // Every error finds its location by counting the lines before it.
  checkLimit('lines', lexer.line);
  checkLimit('tokens', tokens);
  checkLimit('nesting', nesting);
}
