import type { Notice } from '../records.js';
import { parseDate, type ReadOptions, type SourceData } from '../text/index.js';
import type { Document } from './front-matter.js';
import { dayIn } from './post-path.js';

const PUBLISHED_KEYS = 'publishdate pubdate pubdatetime publishedat publisheddate date published created'.split(' ');
const UPDATED_KEYS = `lastmod lastmodifiedat lastmodified updated updatedat updateddate moddatetime modified
  lastupdated`.split(/\s+/);
const EXPIRY_KEYS = ['expirydate', 'unpublishdate'];

/** Eleventy's words for the times of the file, which a copy of it does not keep. */
const FILE_TIME = /^(?:git )?(?:created|last modified)$/i;

export interface PostDates {
  publishedAt?: Date;
  updatedAt?: Date;
  /** Whether it has expired, or may be meant for later. */
  isHidden: boolean;
  notices: Notice[];
}

export function readPostDates(
  { originOf }: Document,
  fields: SourceData,
  dayOfFile: string | undefined,
  options: ReadOptions,
): PostDates {
  const notices: Notice[] = [];
  const warn = (key: string, reason: string, detail?: string): number =>
    notices.push({ type: 'warning', origin: originOf(key), reason, detail });
  let isHidden = false;

  /** Without `reason`, a value that is no date hides the post. */
  const read = (keys: string[], reason?: string): Date | undefined => {
    // `published` is a flag in Jekyll and a date in some Astro themes.
    const key = keys.find((name) => (name === 'published' ? /\d\d/ : /./).test(fields.keyword(name) ?? ''));
    const text = key && fields.keyword(key);
    if (!key || !text || FILE_TIME.test(text)) return undefined;
    const date = parseDate(text, originOf(key), options);
    if (date) return date;
    warn(key, reason ?? 'A date is not understood, so kept as a draft', text);
    isHidden ||= reason === undefined;
    return undefined;
  };

  const addresses = ['path', 'permalink', 'url', 'slug'].map((key) => dayIn(fields.text(key) ?? ''));
  const fromPaths = [dayOfFile, ...addresses].flatMap((day) => {
    const isMonth = /^\d+-\d+$/.test(day ?? '');
    const date = day && parseDate(isMonth ? `${day}-01` : day, originOf('path'), options);
    return date ? { day, date, isMonth } : [];
  });
  const fromPath = fromPaths.find(({ isMonth }) => !isMonth) ?? fromPaths[0];
  const stated = read(PUBLISHED_KEYS, fromPath && "Malformed date, so the path's is used");
  if (!stated && fromPath?.isMonth) warn('path', 'The path gives only a month, so its first day is used', fromPath.day);
  const updatedAt = read(UPDATED_KEYS, 'Malformed last-modified date, left out');
  const expiresAt = read(EXPIRY_KEYS);
  const isExpired = expiresAt !== undefined && expiresAt.getTime() <= Date.now();
  if (expiresAt) {
    warn('expirydate', isExpired ? 'Expired, so kept as a draft' : 'Has an expiry date, which will not unpublish it');
  }
  return { publishedAt: stated ?? fromPath?.date, updatedAt, isHidden: isHidden || isExpired, notices };
}
