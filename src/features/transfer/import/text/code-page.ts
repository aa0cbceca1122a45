import chardet from 'chardet';
import iconv from 'iconv-lite';

const SAMPLE_BYTES = 20_000;
/** Never cut in the middle: the second byte of a Japanese or Chinese character may be an ASCII letter. */
const WORD_SEPARATOR = /[ \t\r\n,;"<>]/;

/** The letters beyond ASCII of each language. chardet needs whole sentences to tell these apart, and a table has few. */
const WESTERN = ['äöüßé', 'àâæçéèêëîïôœùûü', 'áéíñóúü', 'áâãàçéêíóôõú', 'àèéìòù', 'åäöæøé', 'áðéíóúýþæö', 'éëïèöü'];
const CENTRAL = ['ąćęłńóśźż', 'áčďéěíňóřšťúůýž', 'áäčďéíĺľňóôŕšťúýž', 'áéíóöőúüű', 'ăâîşţ', 'čćđšž'];
/** The likeliest first. Excel also saves "CSV (Macintosh)" and "CSV (MS-DOS)". */
const LATIN_CODE_PAGES = [
  { encoding: 'windows-1252', alphabets: WESTERN },
  { encoding: 'windows-1250', alphabets: CENTRAL },
  { encoding: 'windows-1254', alphabets: ['çğıİöşüâ'] },
  { encoding: 'windows-1257', alphabets: ['ąčęėįšųūž', 'āčēģīķļņšūž', 'äöõüšž'] },
  { encoding: 'macintosh', alphabets: WESTERN },
  { encoding: 'cp850', alphabets: WESTERN },
];
const OTHER_SCRIPTS = /^(?:windows-(?:125[1356]|874)|KOI8-R|Shift_JIS|EUC-..|GB18030|Big5|ISO-8859-[78])$/i;
/** Windows saves these supersets, which chardet names only if a sample has their extra characters. */
const SUPERSETS: Readonly<Record<string, string>> = { 'ISO-8859-7': 'windows-1253', 'ISO-8859-8': 'windows-1255' };
/** Punctuation where punctuation stands. A wrong code page puts it inside words. */
const PUNCTUATION = /[’–—…\u00a0]|(?<!\p{L})[“‘„‚«»¿¡]|[”“‘«»€£¥©®™°§·•×½¼¾²³ºª](?!\p{L})/gu;

export interface CodePageGuess {
  encoding: string;
  /** A few words as that code page reads them. */
  sample: string;
}

/** The likely code page of a file that is not valid UTF-8. Undefined if it is UTF-8 with some damage. */
export async function guessCodePage(chunks: AsyncIterable<Buffer>): Promise<CodePageGuess | undefined> {
  // Markup and other ASCII would outweigh the few words that tell the code page.
  let words = '';
  let unfinished = '';
  for await (const chunk of chunks) {
    const parts = (unfinished + chunk.toString('latin1')).split(WORD_SEPARATOR);
    unfinished = parts.pop()?.slice(-SAMPLE_BYTES) ?? '';
    for (const part of parts) if (/\P{ASCII}/u.test(part)) words += `${part} `;
    if (words.length >= SAMPLE_BYTES) break;
  }
  if (words.length < SAMPLE_BYTES) words += unfinished;
  const bytes = Buffer.from(words, 'latin1');

  const asUtf8 = bytes.toString();
  if (countBeyondAscii(asUtf8) >= 3 * (asUtf8.split('\ufffd').length - 1)) return undefined;
  const encoding = likelyCodePage(bytes);
  return { encoding, sample: iconv.decode(bytes.subarray(0, 200), encoding).split(' ', 3).join(' ').trim() };
}

function likelyCodePage(bytes: Buffer): string {
  const fits = LATIN_CODE_PAGES.map(({ encoding, alphabets }) => {
    const text = iconv.decode(bytes, encoding);
    const misfits = text.includes('\ufffd') ? [Infinity] : alphabets.map((letters) => countMisfits(text, letters));
    return { encoding, misfits: Math.min(...misfits) };
  });
  const latin = fits.reduce((best, fit) => (fit.misfits < best.misfits ? fit : best));
  const raw = bytes.toString('latin1');
  // Other scripts write whole words beyond ASCII, where a Latin one has a letter here and there.
  const inRuns = raw.match(/[\x80-\xff](?:[@-~]?[\x80-\xff]){2,}/g)?.join('') ?? '';
  if (latin.misfits === 0 || countBeyondAscii(inRuns) <= countBeyondAscii(raw) / 2) return latin.encoding;
  const detected = chardet
    .analyse(bytes)
    .map(({ name }) => (OTHER_SCRIPTS.test(name) ? (SUPERSETS[name] ?? name) : undefined))
    .find((name) => name !== undefined && !iconv.decode(bytes, name).includes('\ufffd'));
  return detected ?? 'windows-1251';
}

function countMisfits(text: string, letters: string): number {
  const known = new RegExp(`[${letters}]`, 'giu');
  const capitalsInWords = text.match(/\p{Ll}(?!\p{ASCII})\p{Lu}/gu)?.length ?? 0;
  return countBeyondAscii(text.replace(PUNCTUATION, '').replace(known, '')) + capitalsInWords;
}

function countBeyondAscii(text: string): number {
  return text.replace(/\p{ASCII}/gu, '').length;
}
