import type { Notice, Origin, PostRecord } from '../records.js';
import { fieldName, isClearYes, isMapping, isProse, isYes, SourceData, textOf } from './source-data.js';

const LIVE = /^(?:publish(?:ed)?|public|live|confirmed|active|online|visible|1)$/;
const WAITING = /^(?:scheduled?|future)$/;
const HIDDEN =
  /^(?:draft|autodraft|wip|private|hidden|unlisted|unpublished|inactive|offline|pending|(?:in)?review|archived?|trash(?:ed)?|deleted|sent)$/;
const OPEN = /^(?:public|free|all|both|everyone|anyone|visible)$/;
const GATED = /^(?:members?(?:only)?|(?:only)?paid|premium|tiers|subscribers?|password(?:protected)?|protected)$/;

const flags = (names: string): string[] => names.split(/\s+/).flatMap((name) => [name, `is${name}`]);

// The keys by which front matter, a column or a JSON field says who may read a post.
const HIDING_KEYS = flags(`draft wip workinprogress private hidden hide unlisted unpublished secret confidential
  archived trashed deleted headless eleventyexcludefromcollections`);
const SHOWING_KEYS = [...flags('published publish public visible'), 'render', 'build.render'];
const GATING_KEYS = flags(`membersonly memberonly subscribersonly subscriberonly paidonly premium paid paywall
  paywalled gated restricted protected passwordprotected loginrequired`);
const STATUS_KEYS = ['status', 'poststatus'];
const AUDIENCE_KEYS = ['visibility', 'access'];
const PASSWORD_KEYS = ['password', 'postpassword'];
/** These have other uses, as in `state: Ohio` or `active: blog`, so only a known word counts. */
const LOOSE_STATUS_KEYS = ['state', ...flags('live active enabled listed')];
const LOOSE_AUDIENCE_KEYS = ['audience'];

export const STATE_KEYS: ReadonlySet<string> = new Set(
  [
    [HIDING_KEYS, SHOWING_KEYS, GATING_KEYS, STATUS_KEYS, AUDIENCE_KEYS, PASSWORD_KEYS],
    [LOOSE_STATUS_KEYS, LOOSE_AUDIENCE_KEYS],
  ].flat(2),
);

const UNREAD_FLAG = 'A flag was not read, so check that it does not hide the post';
const SOUNDS_RESTRICTING =
  /draft|hidden|privat|privacy|visib|members|subscriber|paywall|secret|restrict|embargo|expir|unpublish|publish(?:on|at|after|from|until)|scheduled|golive/;
const THEME_SWITCH =
  /toc|comment|math|katex|mermaid|shar(?:e|ing)|sidebar|breadcrumb|readingtime|^(?:show|hide|disable|enable)(?!d$)./;

const RESTRICTING_TAG =
  /^(?:private|secret|hidden|draft|protected|paywall|premium|members?(?:only)?|restrict(?:ed)?|membership|(?:is)?(?:user)?loggedin|mepr(?:active|show)|s2if|(?:hugo)?encrypt(?:or)?)$/;

/** Whether a shortcode or component of this name shows its content to some readers only. */
export function isRestrictingTag(name: string): boolean {
  return RESTRICTING_TAG.test(fieldName(name));
}

export const RESTRICTED_PART = 'A part is for some readers only, so kept as a draft';

/** What a source says about who may read a post, in its own words. Where claims differ, the strictest holds. */
export interface StateClaims {
  status?: string;
  visibility?: string;
  /** Front matter, a row or a JSON object, in which each of the `STATE_KEYS` counts. */
  fields?: SourceData;
  /** One of the `STATE_KEYS` that the source sets twice. */
  repeatedKey?: string;
  isHidden?: boolean;
  isGated?: boolean;
  publishedAt?: Date;
}

export interface PostState extends Pick<PostRecord, 'status' | 'visibility' | 'publishedAt'> {
  notices: Notice[];
}

/** A word that is not known hides the post, with a warning: a wrong guess must never publish anything. */
export function readPostState(claims: StateClaims, origin: Origin): PostState {
  const { publishedAt, repeatedKey, fields = new SourceData() } = claims;
  const notices: Notice[] = [];
  let isHidden = claims.isHidden ?? false;
  let isGated = claims.isGated ?? false;
  let isScheduled = false;
  const warn = (reason: string, detail?: string): number => notices.push({ type: 'warning', origin, reason, detail });
  const doubt = (problem: string, detail?: string): void => {
    isHidden = true;
    warn(`${problem}, so kept as a draft`, detail);
  };
  const knownWords = (keys: string[], isKnown: (word: string) => boolean): string[] =>
    keys.flatMap((key) => {
      const word = fields.text(key);
      if (word === undefined || word === claims.status || word === claims.visibility) return [];
      if (!isKnown(word)) warn(UNREAD_FLAG, `${key}: ${word}`);
      return isKnown(word) ? [word] : [];
    });

  const looseStatuses = knownWords(LOOSE_STATUS_KEYS, (word) => meaningOf(word) !== undefined);
  for (const word of distinct(claims.status, ...statusesIn(fields), ...looseStatuses)) {
    const meaning = meaningOf(word);
    if (meaning === undefined) doubt('Unknown status', word);
    isHidden ||= meaning === 'hidden';
    isScheduled ||= meaning === 'waiting';
  }
  if (isScheduled && !publishedAt) doubt('Scheduled without a date');

  const isAudience = (word: string): boolean => [OPEN, GATED, HIDDEN].some((known) => known.test(fieldName(word)));
  const audiences = [...valuesOf(fields, AUDIENCE_KEYS), ...knownWords(LOOSE_AUDIENCE_KEYS, isAudience)];
  for (const word of distinct(claims.visibility, ...audiences)) {
    if (!isAudience(word)) doubt('Unknown visibility', word);
    isHidden ||= HIDDEN.test(fieldName(word));
    isGated ||= !OPEN.test(fieldName(word));
  }

  // MkDocs lists the parts of a page under `hide`.
  const hidingKeys = HIDING_KEYS.filter((key) => key !== 'hide' || fields.text(key) !== undefined);
  const hiding = valuesOf(fields, hidingKeys).filter(isYes);
  if (hiding.length > 0 && !hiding.some(isClearYes)) doubt('Neither yes nor no', hiding[0]);
  const gating = valuesOf(fields, GATING_KEYS).filter(isYes);
  if (gating.length > 0 && !gating.some(isClearYes)) warn('Neither yes nor no, so kept for members', gating[0]);
  // Not read as a flag, since "0000" and "no" are passwords too.
  const hasPassword = PASSWORD_KEYS.some((key) => fields.keyword(key) !== undefined && fields.get(key) !== false);
  if (repeatedKey !== undefined) doubt('A key that can hide the post is set twice', repeatedKey);

  const isDue = !isScheduled && (publishedAt === undefined || publishedAt.getTime() <= Date.now());
  return {
    status: isHidden || hiding.length > 0 ? 'DRAFT' : isDue ? 'PUBLISHED' : 'SCHEDULED',
    visibility: isGated || hasPassword || gating.length > 0 ? 'MEMBERS' : 'PUBLIC',
    publishedAt,
    notices,
  };
}

function meaningOf(status: string): 'live' | 'waiting' | 'hidden' | undefined {
  const word = fieldName(status);
  // As a status, "x" or "2" could mean anything.
  if (LIVE.test(word) || (isClearYes(word) && /\p{L}{2}/u.test(word))) return 'live';
  if (WAITING.test(word)) return 'waiting';
  return HIDDEN.test(word) || isYes(word) === false ? 'hidden' : undefined;
}

/** Each flag such as `published` counts as a status, since it may hold a word such as "draft". */
function statusesIn(fields: SourceData): string[] {
  const showing = SHOWING_KEYS.flatMap((key) => {
    const value = fields.keyword(key);
    // `published` may also hold a date.
    if (value === undefined || value === 'always' || (key === 'published' && /\d\d/.test(value))) return [];
    if (/^(?:never|link)$/.test(value)) return 'draft';
    return isClearYes(value) && !/\d/.test(value) ? 'published' : value;
  });
  return [...valuesOf(fields, STATUS_KEYS), ...showing];
}

function valuesOf(fields: SourceData, keys: string[]): string[] {
  return keys.flatMap((key) => fields.keyword(key) ?? []);
}

function distinct(...words: (string | undefined)[]): string[] {
  return [...new Set(words)].filter((word) => word !== undefined);
}

/** In a row or a JSON object, a key that exists to say that a post is published says by a blank that it is not. */
export function isLeftUnpublished(fields: SourceData, lacksPublicationDate: boolean): boolean {
  const statusKeys = [...STATUS_KEYS, 'state', 'published', 'ispublished'];
  const isBlank = (key: string): boolean => fields.isBlank(key);
  if (SHOWING_KEYS.some((key) => isBlank(key) && !statusKeys.includes(key))) return true;
  return fields.keyword(...statusKeys) === undefined && (lacksPublicationDate || statusKeys.some(isBlank));
}

/** The first of the `STATE_KEYS` that is among these twice, in any spelling. */
export function findRepeatedKey(keys: string[]): string | undefined {
  const names = keys.map(fieldName).filter((name) => STATE_KEYS.has(name));
  return names.find((name, index) => names.indexOf(name) < index);
}

/** A flag that front matter names and leaves blank. Generators differ on what that means. */
export function findBlankFlag(fields: SourceData): string | undefined {
  return [...HIDING_KEYS, ...SHOWING_KEYS, ...STATUS_KEYS].find((key) => key !== 'hide' && fields.isBlank(key));
}

/** Warns of the entries that no getter has asked for, if they hold text for readers or could be hiding the post. */
export function* unreadFields(entries: [string, unknown][], where: string, origin: Origin): Iterable<Notice> {
  const detail = entries.flatMap(([key, value]) => (isProse(value) ? key : [])).join(', ');
  if (detail) yield { type: 'warning', origin, reason: `Text in ${where} was not read`, detail };
  yield* unreadFlags(entries, origin);
}

export function* unreadFlags(entries: [string, unknown][], origin: Origin): Iterable<Notice> {
  const detail = entries.flatMap(([key, value]) => flagsIn(key, value)).join(', ');
  if (detail) yield { type: 'warning', origin, reason: UNREAD_FLAG, detail };
}

/** Inside a mapping, most flags are a theme's, so only a name that sounds restricting counts. */
function flagsIn(key: string, value: unknown, parent = ''): string[] {
  if (isMapping(value)) return Object.entries(value).flatMap(([name, one]) => flagsIn(name, one, `${parent}${key}.`));
  const [name, text] = [fieldName(key), textOf(value)];
  if (text === undefined) return [];
  if (/^(?:pass(?:wd|phrase|code)|pwd)$|password/.test(name)) return [parent + key];
  const isFlag =
    SOUNDS_RESTRICTING.test(name) ||
    (parent ? /^(?:is)?publish(?:ed)?$/.test(name) : /^(?:true|false|yes|no)$/i.test(text) && !THEME_SWITCH.test(name));
  return isFlag ? [`${parent}${key}: ${text}`] : [];
}
