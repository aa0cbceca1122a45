import { isAscii, isUtf8 } from 'node:buffer';
import { open } from 'node:fs/promises';
import iconv from 'iconv-lite';
import { ImportError } from '../import-error.js';
import { guessCodePage } from './code-page.js';
import { chooseEncoding, isEncoding, unfinishedUtf8 } from './encoding.js';
import type { ReadOptions } from './read-options.js';

const CHUNK_BYTES = 64 * 1024;
// biome-ignore lint/suspicious/noControlCharactersInRegex: these are the bytes to remove
const STRAY = /\x1b\[[\d;]{0,30}m|[\x00-\x08\x0b\x0c\x0e-\x1f\x7f\ufeff\ufffe\uffff]/g;
/** What the next chunk may complete: a CRLF, or a terminal's colour code. */
// biome-ignore lint/suspicious/noControlCharactersInRegex: a colour code starts with one
const UNFINISHED = /\r?(?:\x1b(?:\[[\d;]{0,30})?)?$/;

/** Turns the next bytes into text, or the bytes held back when given none. `line` is where they start. */
type Decoder = (bytes: Buffer | undefined, line: number) => string | Promise<string>;

/** A file's text in chunks, with `\n` line ends and without byte-order marks or control bytes. */
export async function* decodeFile(path: string, options: ReadOptions = {}): AsyncIterable<string> {
  let decode: Decoder | undefined;
  let line = 1;
  let held = '';
  for await (const bytes of readChunks(path)) {
    decode ??= createDecoder(path, chooseEncoding(bytes, options.encoding), options);
    const raw = held + (await decode(bytes, line));
    held = UNFINISHED.exec(raw.slice(-40))?.[0] ?? '';
    const text = tidy(raw.slice(0, raw.length - held.length));
    line += countLines(text);
    if (text !== '') yield text;
  }
  const rest = tidy(held + ((await decode?.(undefined, line)) ?? ''));
  if (rest !== '') yield rest;
}

function tidy(text: string): string {
  return text.replace(STRAY, '').replace(/\r\n?/g, '\n');
}

/** The whole text of a file, which is refused as soon as it passes `maxLength` characters. */
export async function readText(path: string, options: ReadOptions, maxLength: number): Promise<string> {
  let text = '';
  for await (const chunk of decodeFile(path, options)) {
    text += chunk;
    if (text.length > maxLength) {
      throw new ImportError({ file: path }, `The file is longer than the limit of ${maxLength} characters.`);
    }
  }
  return text;
}

async function* readChunks(path: string): AsyncIterable<Buffer> {
  const unreadable = (error: NodeJS.ErrnoException): never => {
    throw new ImportError({ file: path }, `The file cannot be read (${error.code}).`);
  };
  const file = await open(path).catch(unreadable);
  try {
    const buffer = Buffer.allocUnsafe(CHUNK_BYTES);
    for (;;) {
      const { bytesRead } = await file.read(buffer).catch(unreadable);
      if (bytesRead === 0) return;
      yield Buffer.from(buffer.subarray(0, bytesRead));
    }
  } finally {
    await file.close();
  }
}

function createDecoder(file: string, encoding: string | undefined, options: ReadOptions): Decoder {
  if (encoding === undefined) return utf8Decoder(file, (line) => guessedDecoder(file, line, options));
  return encoding === 'utf-8' ? utf8Decoder(file) : namedDecoder(file, encoding);
}

function namedDecoder(file: string, encoding: string): Decoder {
  if (!isEncoding(encoding)) {
    throw new ImportError({ file, line: 1 }, `The encoding "${encoding}" is not known. Name one with --encoding.`);
  }
  const decoder = iconv.getDecoder(encoding);
  return (bytes, line) => {
    const text = (bytes ? decoder.write(bytes) : decoder.end()) ?? '';
    const fault = encoding.startsWith('utf') ? -1 : text.indexOf('\ufffd');
    if (fault === -1) return text;
    throw new ImportError(
      { file, line: line + countLines(text.slice(0, fault)) },
      `The text is not valid ${encoding}. Name the file's encoding with --encoding.`,
    );
  };
}

async function guessedDecoder(file: string, line: number, { onGuess }: ReadOptions): Promise<Decoder | undefined> {
  const guess = await guessCodePage(readChunks(file));
  if (guess === undefined) return undefined;
  const reason = `Not UTF-8, so read as ${guess.encoding}; --encoding names another code page`;
  onGuess?.({ type: 'warning', origin: { file, line }, reason, detail: guess.sample });
  return namedDecoder(file, guess.encoding);
}

/** A file may be ASCII for many chunks before it shows that it is not UTF-8. Then `fallBack` takes over. */
function utf8Decoder(file: string, fallBack?: (line: number) => Promise<Decoder | undefined>): Decoder {
  let held: Buffer = Buffer.alloc(0);
  let isBeyondAscii = false;
  let successor: Decoder | undefined;
  return async (bytes, line) => {
    if (successor) return successor(bytes, line);
    const all = bytes && held.length > 0 ? Buffer.concat([held, bytes]) : (bytes ?? held);
    const whole = all.subarray(0, all.length - (bytes ? unfinishedUtf8(all) : 0));
    held = all.subarray(whole.length);
    if (isUtf8(whole)) {
      isBeyondAscii ||= !isAscii(whole);
      return whole.toString();
    }
    const lines = whole.toString('latin1').split('\n');
    const faultLine = line + lines.findIndex((text) => !isUtf8(Buffer.from(text, 'latin1')));
    successor = isBeyondAscii ? undefined : await fallBack?.(faultLine);
    if (successor) return successor(all, line);
    const problem = 'The file is UTF-8, but this line has bytes that are not. Mend or remove them.';
    throw new ImportError({ file, line: faultLine }, problem);
  };
}

/** The number of line breaks in a text. */
export function countLines(text: string): number {
  let count = 0;
  for (let at = text.indexOf('\n'); at !== -1; at = text.indexOf('\n', at + 1)) count++;
  return count;
}
