import { isClearYes, isYes, type SourceData } from '../text/index.js';

const HIDING_KEYS = 'draft isdraft private hidden unlisted secret headless eleventyexcludefromcollections'.split(' ');
const SHOWING_KEYS = ['published', 'publish', 'public', 'render', 'build.render'];
const COMPUTED_KEYS = [...HIDING_KEYS, ...SHOWING_KEYS, 'permalink'].map((key) => `eleventycomputed.${key}`);

/** Every way in which front matter keeps a page off its site, each as the value of a flag such as `draft`. */
export function hidingFlagsOf(fields: SourceData): (string | undefined)[] {
  const inverted = SHOWING_KEYS.map((key) => {
    const value = fields.keyword(key);
    // `published` may also hold a date.
    if (value === undefined || isClearYes(value) || /^always$|\d\d/.test(value)) return undefined;
    return isYes(value) === false || /^(?:never|link)$/.test(value) ? 'true' : `${key}: ${value}`;
  });
  const hasNoPage = fields.text('permalink')?.toLowerCase() === 'false';
  return [...HIDING_KEYS.map((key) => fields.keyword(key)), ...inverted, String(hasNoPage)];
}

export function isHidden(fields: SourceData): boolean {
  return hidingFlagsOf(fields).some(isYes);
}

/** A key by which Eleventy decides, as it builds the site, whether this file becomes a page. */
export function computedKeyOf(fields: SourceData): string | undefined {
  if (/\{%-?\s*(?:if|unless)\b/.test(fields.text('permalink') ?? '')) return 'permalink';
  return [...COMPUTED_KEYS, 'pagination.data'].find((key) => fields.keyword(key) !== undefined);
}
