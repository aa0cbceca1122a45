import type { Notice, Origin, PostRecord } from '../records.js';
import { fieldName, isClearYes, isYes } from './source-data.js';

const LIVE = /^(?:publish(?:ed)?|public|live|confirmed|active|online|visible|true|yes|1)$/;
const WAITING = /^(?:scheduled?|future)$/;
const HIDDEN =
  /^(?:draft|autodraft|private|hidden|unlisted|unpublished|pending|review|archived?|trash(?:ed)?|deleted|sent|false|no|0)$/;
const OPEN = /^(?:public|free|all|both|everyone|anyone|visible)$/;
const GATED = /^(?:members?(?:only)?|(?:only)?paid|premium|tiers|subscribers?|password(?:protected)?|protected)$/;

const RESTRICTING_TAG =
  /^(?:private|secret|hidden|draft|protected|paywall|premium|members?(?:only)?|restrict(?:ed)?|membership|(?:is)?(?:user)?loggedin|mepr(?:active|show)|s2if|(?:hugo)?encrypt(?:or)?)$/;

/** Whether a shortcode or component of this name shows its content to some readers only. */
export function isRestrictingTag(name: string): boolean {
  return RESTRICTING_TAG.test(fieldName(name));
}

export const RESTRICTED_PART = 'A part is for some readers only, so kept as a draft';

/** What a source says about who may read a post, in its own words. */
export interface StateClaims {
  status?: string;
  visibility?: string;
  isHidden?: boolean;
  /** The values of flags such as `draft`. Any but a clear "no" hides the post. */
  hidingFlags?: (string | undefined)[];
  isGated?: boolean;
  publishedAt?: Date;
}

export interface PostState extends Pick<PostRecord, 'status' | 'visibility' | 'publishedAt'> {
  notices: Notice[];
}

/** A word that is not known hides the post, with a warning: a wrong guess must never publish anything. */
export function readPostState(claims: StateClaims, origin: Origin): PostState {
  const { publishedAt } = claims;
  const status = fieldName(claims.status ?? 'published');
  const audience = fieldName(claims.visibility ?? 'public');
  const notices: Notice[] = [];
  const warn = (reason: string, detail?: string): number => notices.push({ type: 'warning', origin, reason, detail });

  const isScheduled = WAITING.test(status);
  if (isScheduled && !publishedAt) warn('Scheduled without a date, so kept as a draft');
  const isLive = LIVE.test(status) || (isScheduled && publishedAt !== undefined);
  if (!isLive && !isScheduled && !HIDDEN.test(status)) warn('Unknown status, so kept as a draft', claims.status);

  const isOpen = OPEN.test(audience);
  const isListed = isOpen || GATED.test(audience);
  if (!isListed && !HIDDEN.test(audience)) warn('Unknown visibility, so kept as a draft', claims.visibility);

  const setFlags = (claims.hidingFlags ?? []).filter(isYes);
  if (setFlags.length > 0 && !setFlags.some(isClearYes)) warn('Neither yes nor no, so kept as a draft', setFlags[0]);

  const isDue = !isScheduled && (publishedAt === undefined || publishedAt.getTime() <= Date.now());
  return {
    status:
      claims.isHidden || setFlags.length > 0 || !isLive || !isListed ? 'DRAFT' : isDue ? 'PUBLISHED' : 'SCHEDULED',
    visibility: isOpen && !claims.isGated ? 'PUBLIC' : 'MEMBERS',
    publishedAt,
    notices,
  };
}
