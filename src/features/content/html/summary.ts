import { htmlToText } from './html-to-text.js';

const MAX_EXCERPT_LENGTH = 280;
const WORDS_A_MINUTE = 230;
const NOT_PROSE: ReadonlySet<string> = new Set('h1 h2 h3 h4 h5 h6 pre table figcaption sup rt rp'.split(' '));

/** Scripts without spaces are timed by the character. */
const UNSPACED_SCRIPTS = [
  { run: /[\p{sc=Han}\p{sc=Hiragana}\p{sc=Katakana}ー]+/gu, charactersAMinute: 400 },
  { run: /[\p{sc=Thai}\p{sc=Lao}\p{sc=Khmer}\p{sc=Myanmar}\p{sc=Tibetan}]+/gu, charactersAMinute: 1000 },
];

const words = new Intl.Segmenter('en', { granularity: 'word' });

/** The opening prose of a body, cut between words. Null when the body has no text. */
export function excerptOf(html: string): string | null {
  const enough = MAX_EXCERPT_LENGTH;
  const text = htmlToText(html, { without: NOT_PROSE, enough }) || htmlToText(html, { enough });
  if (text.length <= MAX_EXCERPT_LENGTH) return text || null;
  return `${text.slice(0, cutPoint(text)).replace(/[ ,;:、，]+$/, '')}…`;
}

function cutPoint(text: string): number {
  const limit = MAX_EXCERPT_LENGTH - 1;
  const earliest = limit - 40;
  const space = text.lastIndexOf(' ', limit);
  if (space >= earliest) return space;
  // The segmenter is far slower than a search for a space, but it knows the words of scripts without spaces.
  const wordStart = words.segment(text.slice(0, limit + 40)).containing(limit)?.index ?? 0;
  if (wordStart >= earliest) return wordStart;
  return /[\ud800-\udbff]/.test(text.charAt(limit - 1)) ? limit - 1 : limit;
}

/** Whole minutes, and at least one. */
export function readingMinutesOf(html: string): number {
  let text = htmlToText(html);
  let minutes = 0;
  if (/[\u0e00-\u17ff\u3000-\uffff]/.test(text)) {
    for (const { run, charactersAMinute } of UNSPACED_SCRIPTS) {
      text = text.replace(run, (characters) => {
        minutes += characters.length / charactersAMinute;
        return '';
      });
    }
  }
  minutes += (text.match(/[^ ]+/g)?.length ?? 0) / WORDS_A_MINUTE;
  return Math.max(1, Math.round(minutes));
}
