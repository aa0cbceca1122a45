import { z } from 'zod';
import { column } from '../../../core/field-kinds.js';
import { text } from '../../../core/validation.js';

/** In characters, decoded. At three bytes each it still fits an index entry. */
export const MAX_PATH_LENGTH = 600;

/** Decoding these would change what the path means. */
const KEPT_ENCODED = /(%(?:2f|3f|23|[01][0-9a-f]|7f))/i;

function decode(part: string): string {
  return part.replace(/(?:%[0-9a-f]{2})+/gi, (run) => {
    try {
      return decodeURIComponent(run);
    } catch {
      return run;
    }
  });
}

/** The spelling in which a path is stored and shown: decoded and composed, with its case and its ending. */
export function canonicalPath(path: string): string {
  return path
    .trim()
    .replace(/%(?:25)+/g, '%')
    .split(KEPT_ENCODED)
    .map((part, index) => (index % 2 === 0 ? decode(part) : part.toUpperCase()))
    .join('')
    .normalize('NFC');
}

/** Percent-encoding makes one character up to nine. */
const given = text(MAX_PATH_LENGTH * 9);

function pathRule(forbidden: RegExp, message: string): z.ZodType<string, string> {
  return given.transform(canonicalPath).pipe(
    z
      .string()
      .max(MAX_PATH_LENGTH, `Must be at most ${MAX_PATH_LENGTH} characters`)
      // To a browser, a second slash or a backslash would start another host.
      .regex(/^\/(?!\/)/, 'Must start with one /')
      .refine((path) => !forbidden.test(path) && !/[\\\p{Cc}]|\/\.\.?(\/|$)/u.test(path), message),
  );
}

export const newPath = pathRule(/[?#]/, 'Must not hold ?, #, \\, a control character, or a part that is . or ..');

/** It may have a query, as WordPress's `/?p=12` has. */
export const redirectedPath = pathRule(/#/, 'Must not hold #, \\, a control character, or a part that is . or ..');

/** A path to look for, in any spelling, or a whole address. */
export const pathLookup = given.transform((address) => {
  const path = address.trim().replace(/^https?:\/\/[^/?#]*|#.*/gis, '');
  return canonicalPath(path.replace(/^\/*/, '/'));
});

export const pathField = column.formatted({
  rule: newPath,
  bounds: `a path of at most ${MAX_PATH_LENGTH} characters that starts with \`/\``,
  storedAs: 'customPath',
  isDerived: true,
  description:
    "Where it lies on the site: the one that was set or imported, or else what the publication's pattern gives.",
  input: { note: "Without one, it follows the publication's pattern. One that is taken is a `CONFLICT`." },
});

const PARTS = /\{(?:slug|year|month|day)\}/g;

/** A look-up finds an object by taking each part of a path for a slug, so the slug must be a part of its own. */
export const pathPattern = newPath
  .refine((pattern) => pattern.length <= 200, 'Must be at most 200 characters')
  .refine((pattern) => !/[{}]/.test(pattern.replace(PARTS, '')), 'May hold only {slug}, {year}, {month} and {day}')
  .refine(
    (pattern) => pattern.split('{slug}').length === 2 && /\/\{slug\}(\/|\.html?$|$)/.test(pattern),
    'Must have {slug} once, as a whole part, such as /blog/{slug}/ or /{year}/{slug}.html',
  );
