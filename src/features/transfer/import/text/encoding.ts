import { isAscii, isUtf8 } from 'node:buffer';
import iconv from 'iconv-lite';

const BYTE_ORDER_MARKS = [
  { hex: 'efbbbf', encoding: 'utf-8' },
  { hex: 'fffe0000', encoding: 'utf-32le' },
  { hex: '0000feff', encoding: 'utf-32be' },
  { hex: 'fffe', encoding: 'utf-16le' },
  { hex: 'feff', encoding: 'utf-16be' },
];

export function isEncoding(name: string): boolean {
  return iconv.encodingExists(name) && !/^(?:base64|hex)$/i.test(name);
}

/** The encoding of a file that starts with these bytes: what they show, else the flag, else what it declares. */
export function chooseEncoding(head: Buffer, flag: string | undefined): string | undefined {
  const start = head.toString('hex', 0, 4);
  const marked = BYTE_ORDER_MARKS.find(({ hex }) => start.startsWith(hex))?.encoding;
  const name = (marked ?? unmarkedUtf16(head) ?? evidentUtf8(head) ?? flag ?? declaredEncoding(head))?.toLowerCase();
  if (name === undefined) return undefined;
  // As in browsers: files labelled Latin-1 hold Windows quotes and dashes where Latin-1 has control codes.
  if (/^(?:iso-?8859-?1|latin-?1|(?:us-)?ascii)$/.test(name)) return 'windows-1252';
  return name === 'utf8' ? 'utf-8' : name;
}

/** Every format's syntax is ASCII, which UTF-16 writes with a zero byte, always on the same side. */
function unmarkedUtf16(head: Buffer): string | undefined {
  if (!head.includes(0)) return undefined;
  const sample = head.subarray(0, 2048);
  let even = 0;
  let odd = 0;
  for (let at = 0; at + 1 < sample.length; at += 2) {
    if (sample[at] === 0 && sample[at + 1] !== 0) even++;
    if (sample[at] !== 0 && sample[at + 1] === 0) odd++;
  }
  const [fewer, more] = [Math.min(even, odd), Math.max(even, odd)];
  if (more < 3 || more < sample.length / 40 || fewer > more / 4) return undefined;
  return odd > even ? 'utf-16le' : 'utf-16be';
}

/** A code page next to never gives valid UTF-8. So a flag for a folder's one old file does not garble its others. */
function evidentUtf8(head: Buffer): string | undefined {
  const whole = head.subarray(0, head.length - unfinishedUtf8(head));
  return !isAscii(whole) && isUtf8(whole) ? 'utf-8' : undefined;
}

function declaredEncoding(head: Buffer): string | undefined {
  const name = /^\s*<\?xml[^>]*?encoding\s*=\s*["']([\w.:-]+)["']/.exec(head.toString('latin1', 0, 256))?.[1];
  // An editor that saves a file anew leaves its declaration as it was, so a claim to be Unicode proves nothing.
  return name === undefined || /^(?:utf-?(?:8|16|32)|ucs)/i.test(name) ? undefined : name;
}

/** How many bytes at the end begin a UTF-8 character that the next chunk completes. */
export function unfinishedUtf8(bytes: Buffer): number {
  for (let back = 1; back <= 3; back++) {
    const byte = bytes[bytes.length - back] ?? 0;
    if (byte < 0x80) return 0;
    if (byte >= 0xc0) return back < (byte >= 0xf0 ? 4 : byte >= 0xe0 ? 3 : 2) ? back : 0;
  }
  return 0;
}
