import type { Notice, Origin } from '../records.js';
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

const MARKED_NAME = /[.[(](?:draft|wip|private|hidden|unpublished)[.\])]|(?:^|\/)(?:draft|wip)\.[^./]+\./i;
const SUSPECT_NAME = /(?:^|\/)(?:(?:draft|wip)[-_ /]|(?:private|hidden|unpublished)\/)|[-_ ](?:draft|wip)[./]/i;

/** Gives the status of a post whose place may say that it is hidden. `nfl-draft.md` is too unsure for more than a warning. */
export function* heedName(
  place: string,
  status: PostState['status'],
  origin: Origin,
): Generator<Notice, PostState['status']> {
  const isMarked = MARKED_NAME.test(place);
  if (status === 'DRAFT' || !(isMarked || SUSPECT_NAME.test(place))) return status;
  const reason = isMarked
    ? "The file's name marks it as hidden, so kept as a draft"
    : "Check that the file's name or folder is not meant to hide the post";
  yield { type: 'warning', origin, reason };
  return isMarked ? 'DRAFT' : status;
}
