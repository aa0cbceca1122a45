import type { Notice, PostRecord } from '../records.js';
import { isClearYes, isMapping, parseDate, readPostState, SourceData, spelledOut, textOf } from '../text/index.js';
import { declaredFields, fillsField, type ValuesSource } from './read-values.js';

const START =
  /^(?:published|(?:pub|publish|published|publication|scheduled|golive|embargo)(?:at|on|date|datetime)|datepublished|publish(?:after|from)|scheduledfor|visiblefrom|golive|embargo(?:ed)?(?:until)?)$/;
const END = /^(?:(?:expires?|expiry|expiration|unpublish)(?:at|on|date)?|(?:publish|visible)until)$/;
/** Under any other key, a flag may be about a part of the post, as `cover.hidden` is. */
const SETTINGS = /^(?:meta|metadata|frontmatter|data|attributes|fields|properties|settings|options|params|extra)$/;

type State = Pick<PostRecord, 'status' | 'visibility' | 'publishedAt'>;

/** Whether a key, as `fieldName` spells it, can say from or until when a post is shown. */
export function isTimeLimit(name: string): boolean {
  return START.test(name) || END.test(name);
}

/**
 * Gives the status once the keys that only hint at hiding have been heard: a later start, a past end, or a flag one
 * level down. A key that fills a declared field is data, and gives only a warning.
 */
export function* heedHints(
  collection: string,
  state: State,
  source: ValuesSource,
): Generator<Notice, PostRecord['status']> {
  const { data, origin, options } = source;
  let { status } = state;
  if (status === 'DRAFT') return status;
  for (const [name, value] of data.entries()) {
    if (!hides(name, value, state, source)) continue;
    const isData = fillsField(declaredFields(options, collection), name);
    if (!isData) status = 'DRAFT';
    const reason = isData
      ? 'A value was stored in its field, so check that it is not meant to hide the post'
      : 'A key seems to hide the post, so kept as a draft';
    yield { type: 'warning', origin, reason, detail: `${name}: ${data.keyword(name)?.slice(0, 200)}` };
  }
  return status;
}

function hides(name: string, value: unknown, state: State, { origin, options }: ValuesSource): boolean {
  if (SETTINGS.test(name) && isMapping(value)) {
    const fields = new SourceData(value);
    const inner = readPostState({ fields, publishedAt: state.publishedAt }, origin);
    if (inner.status === 'DRAFT' || (inner.visibility === 'MEMBERS' && state.visibility === 'PUBLIC')) return true;
    return fields.entries().some(([key, one]) => hides(key, one, state, { data: fields, origin, options }));
  }
  const text = textOf(value);
  if (text === undefined || !isTimeLimit(name)) return false;
  const time = parseDate(spelledOut(text, options), origin, options)?.getTime();
  if (time === undefined) return /^embargo(?:ed)?$/.test(name) && isClearYes(text);
  return END.test(name) ? time <= Date.now() : time > Math.max(Date.now(), state.publishedAt?.getTime() ?? 0);
}
