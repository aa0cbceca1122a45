export { dayParts, fillPermalink, joinPath, pathIn, placeAt } from './addresses.js';
export { isGiven, LIST_SEPARATOR, spelledOut, splitList } from './cells.js';
export { DateEvidence } from './date-evidence.js';
export { countLines, decodeFile, readText } from './decode-file.js';
export { isEncoding } from './encoding.js';
export { lastSegment, menuIn, menuItemsIn, type Nested, nest } from './links.js';

export { element, figure, guessBody, link } from './markup.js';
export { parseDate, requireDate } from './parse-date.js';
export { keysOfObjects, linesOfItems, MAX_JSON_LENGTH, parseEmbeddedJson, parseJson } from './parse-json.js';
export {
  findBlankFlag,
  findRepeatedKey,
  isLeftUnpublished,
  isRestrictingTag,
  type PostState,
  RESTRICTED_PART,
  readPostState,
  STATE_KEYS,
  unreadFields,
  unreadFlags,
} from './post-state.js';
export { DATE_ORDERS, type DateOrder, type ReadOptions } from './read-options.js';
export { fieldName, isClearYes, isMapping, isProse, isYes, SourceData, textOf } from './source-data.js';
export { dayInZone, isTimeZone } from './time-zone.js';
export { losesDigits, WrittenNumber, withWrittenNumbers } from './written-number.js';
