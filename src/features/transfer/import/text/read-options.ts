import type { Registry } from '../../../../platform/platform.js';
import type { EntryType } from '../../../content/entries/entry-type.js';
import type { Notice } from '../records.js';
import type { DateEvidence } from './date-evidence.js';

export const DATE_ORDERS = ['dmy', 'mdy', 'ymd'] as const;
export type DateOrder = (typeof DATE_ORDERS)[number];

/** What a file cannot say about itself. */
export interface ReadOptions {
  /** `--encoding`: the code page of a file that has no byte-order mark. */
  encoding?: string;
  /** `--date-order`: how to read 01/02/2024. */
  dateOrder?: DateOrder;
  /** `--time-zone`: the IANA zone of dates that name none. UTC when absent. */
  timeZone?: string;
  /** `--column FIELD=HEADER`: the CSV header that holds each field. */
  columns?: Readonly<Record<string, string>>;
  /** `--decimal-mark`: how to read 1,234. */
  decimalMark?: '.' | ',';
  /** Without it: the one that the kind of file suggests. */
  likelyDecimalMark?: '.' | ',';
  /** A workbook's own choice of the day that it counts dates from. */
  countsFrom1904?: boolean;
  /** Where the project's types and fields are declared. */
  registry?: Registry;
  /** `--type`: what the rows are, if they are not posts. */
  entryType?: EntryType;
  /** Without `dateOrder`: what the source's other dates say about it. */
  dateEvidence?: DateEvidence;
  /** Told of a guess about a whole file, each time that the file is read. */
  onGuess?(notice: Notice): void;
}
