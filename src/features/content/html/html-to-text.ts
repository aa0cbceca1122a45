import { Tokenizer } from 'htmlparser2';

const INLINE_TAGS: ReadonlySet<string> = new Set(
  `a abbr b bdi bdo big cite code del dfn em font i ins kbd mark q ruby s samp small span strike strong sub sup time tt
   u var wbr`.split(/\s+/),
);
const UNREAD_TAGS: ReadonlySet<string> = new Set(['script', 'style', 'template']);

export interface TextOptions {
  /** Elements to leave out, with their content. */
  without?: ReadonlySet<string>;
  /** Reading may stop once the text is longer than this. */
  enough?: number;
}

/** The text of any HTML on one line, with entities decoded. It builds no tree, so nesting costs nothing. */
export function htmlToText(html: string, { without = UNREAD_TAGS, enough = Infinity }: TextOptions = {}): string {
  let text = '';
  let printed = 0;
  let hiddenDepth = 0;

  const append = (part: string): void => {
    if (hiddenDepth > 0) return;
    text += part;
    if (enough === Infinity) return;
    printed += part.replace(/\s+/g, '').length;
    if (printed > enough) tokenizer.pause();
  };
  const meetTag = (start: number, end: number, step: 1 | -1): void => {
    const name = html.slice(start, end).toLowerCase();
    if (without.has(name)) hiddenDepth = Math.max(0, hiddenDepth + step);
    if (!INLINE_TAGS.has(name)) text += ' ';
  };
  const ignore = (): void => {};

  const tokenizer = new Tokenizer(
    { decodeEntities: true },
    {
      ontext: (start, end) => append(html.slice(start, end)),
      ontextentity: (codePoint) => append(String.fromCodePoint(codePoint)),
      onopentagname: (start, end) => meetTag(start, end, 1),
      onclosetag: (start, end) => meetTag(start, end, -1),
      onattribdata: ignore,
      onattribentity: ignore,
      onattribend: ignore,
      onattribname: ignore,
      oncdata: ignore,
      oncomment: ignore,
      ondeclaration: ignore,
      onend: ignore,
      onopentagend: ignore,
      onprocessinginstruction: ignore,
      onselfclosingtag: ignore,
    },
  );
  tokenizer.write(html);
  tokenizer.end();
  return text.replace(/\s{2,}|[^\S ]/g, ' ').trim();
}
