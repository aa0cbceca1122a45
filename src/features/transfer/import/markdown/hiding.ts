import { type PostState, readPostState, type SourceData, STATE_KEYS } from '../text/index.js';

const COMPUTED_KEYS = [...STATE_KEYS, 'permalink'].map((key) => `eleventycomputed.${key}`);

/** Eleventy writes no file for such a page. */
export function hasNoPage(fields: SourceData): boolean {
  return fields.text('permalink')?.toLowerCase() === 'false';
}

/** What a bundle or a rule says of the pages under it. Their dates are their own. */
export function inheritedState(fields: SourceData): PostState {
  return readPostState({ fields, isHidden: hasNoPage(fields), publishedAt: new Date(0) }, { file: '' });
}

/** A key by which Eleventy decides, as it builds the site, whether this file becomes a page. */
export function computedKeyOf(fields: SourceData): string | undefined {
  if (/\{%-?\s*(?:if|unless)\b/.test(fields.text('permalink') ?? '')) return 'permalink';
  return [...COMPUTED_KEYS, 'pagination.data'].find((key) => fields.keyword(key) !== undefined);
}
