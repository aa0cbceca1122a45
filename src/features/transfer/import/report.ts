import { truncate } from '../../../core/slug.js';
import type { Notice, Origin } from './records.js';

/** Of the notices with one cause, and of overwritten edits. */
const MAX_LISTED = 10_000;
const MAX_PRINTED_EXAMPLES = 3;
const MAX_PRINTED_BROKEN = 100;
const MAX_DETAIL_LENGTH = 120;
const MAX_BROKEN_LENGTH = 400;

export interface Tally {
  created: number;
  updated: number;
  unchanged: number;
}

export interface NoticeGroup {
  reason: string;
  count: number;
  /** The first ten thousand. */
  examples: { file: string; line?: number; detail?: string }[];
}

/** Something that was edited here, and the fields in which the source's values replace those edits. */
export interface OverwrittenEdit extends Origin {
  /** `post`, `comment`, `tag`, `author`, `publication`, `menu`, `redirect`, or the name of one of the project's types. */
  type: string;
  /** Its slug. A comment is named by its key in the source and its post's slug. */
  name: string;
  fields: string[];
}

/** The first hundred keys of one type that had no field. A declaration is null if no kind of field takes every value. */
export interface UndeclaredKeys {
  type: string;
  keys: { key: string; count: number; declaration: string | null }[];
}

export interface ImportReport {
  format: string;
  dryRun: boolean;
  publication: { slug: string; created: boolean; updated: boolean };
  posts: Tally;
  pages: Tally;
  authors: Tally;
  tags: Tally;
  assets: Tally;
  redirects: Tally;
  menus: Tally;
  /** By type. */
  entries: Record<string, Tally>;
  comments: Tally & { removed: number };
  /** `edits` stops at ten thousand, and `count` goes on. */
  overwritten: { count: number; edits: OverwrittenEdit[] };
  skipped: NoticeGroup[];
  warnings: NoticeGroup[];
  undeclared: UndeclaredKeys[];
  /** Missing files, dead links and template code. The last is among the warnings too. */
  broken: NoticeGroup[];
}

export type Progress = { phase: 'waiting' } | { phase: 'reading' | 'writing'; done: number; total?: number };

export function emptyTally(): Tally {
  return { created: 0, updated: 0, unchanged: 0 };
}

export function emptyReport(format: string, slug: string, dryRun: boolean): ImportReport {
  return {
    format,
    dryRun,
    publication: { slug, created: false, updated: false },
    posts: emptyTally(),
    pages: emptyTally(),
    authors: emptyTally(),
    tags: emptyTally(),
    assets: emptyTally(),
    redirects: emptyTally(),
    menus: emptyTally(),
    entries: {},
    comments: { ...emptyTally(), removed: 0 },
    overwritten: { count: 0, edits: [] },
    skipped: [],
    warnings: [],
    undeclared: [],
    broken: [],
  };
}

export function changedAnything({
  publication,
  posts,
  pages,
  authors,
  tags,
  assets,
  redirects,
  menus,
  comments,
  entries,
}: ImportReport): boolean {
  const parts = [
    publication,
    posts,
    pages,
    authors,
    tags,
    assets,
    redirects,
    menus,
    comments,
    ...Object.values(entries),
  ];
  return comments.removed > 0 || parts.some(({ created, updated }) => created || updated);
}

export function addNotice(report: ImportReport, notice: Notice): void {
  addTo(notice.type === 'skipped' ? report.skipped : report.warnings, notice, MAX_DETAIL_LENGTH);
}

export function addBroken(report: ImportReport, notice: Omit<Notice, 'type'>): void {
  addTo(report.broken, notice, MAX_BROKEN_LENGTH);
}

function addTo(groups: NoticeGroup[], { origin, reason, detail }: Omit<Notice, 'type'>, maxLength: number): void {
  let group = groups.find((candidate) => candidate.reason === reason);
  if (!group) {
    group = { reason, count: 0, examples: [] };
    groups.push(group);
  }
  if (group.count++ < MAX_LISTED) {
    // A copy, because a string cut from the file keeps its whole chunk in memory.
    const copy = detail ? structuredClone(truncate(detail, maxLength)) : undefined;
    group.examples.push({ ...origin, detail: copy });
  }
}

export function addOverwritten({ overwritten }: ImportReport, edit: OverwrittenEdit): void {
  if (overwritten.count++ < MAX_LISTED) overwritten.edits.push(structuredClone(edit));
}

export function describeReport(report: ImportReport): string {
  const { format, dryRun, publication, posts, pages, authors, tags, assets, redirects, menus, comments, entries } =
    report;
  const isUsed = ([, tally]: [string, Tally]): boolean => Object.values(tally).some(Boolean);
  const blog = Object.entries({ posts, pages, authors, tags, comments });
  const tallies = [
    ...(blog.some(isUsed) || Object.keys(entries).length === 0 ? blog : []),
    ...Object.entries({ assets, redirects, menus }).filter(isUsed),
    ...Object.entries(entries),
  ];
  const width = Math.max(8, ...tallies.map(([name]) => name.length));
  const row = (name: string, ...cells: (string | number)[]): string =>
    `  ${name.padEnd(width)}${cells.map((cell) => String(cell).padStart(11)).join('')}`;
  const target = `the ${publication.created ? 'new ' : ''}publication "${publication.slug}"`;
  const lines = [
    dryRun
      ? `Dry run, nothing was changed. Importing ${format} into ${target} would give:`
      : `Imported ${format} into ${target}.`,
    '',
    row('', 'created', 'updated', 'unchanged'),
    ...tallies.map(([name, { created, updated, unchanged }]) => row(name, created, updated, unchanged)),
    ...(comments.removed > 0
      ? ['', `Comments removed because the source no longer has them: ${comments.removed}`]
      : []),
    ...describeOverwritten(report),
    ...describeGroups('Skipped', report.skipped),
    ...describeGroups(
      'Warnings',
      report.warnings.filter(({ reason }) => !report.broken.some((group) => group.reason === reason)),
    ),
    ...report.undeclared.flatMap(describeUndeclared),
    ...describeGroups('Still broken', report.broken, MAX_PRINTED_BROKEN),
  ];
  // Details come from the file, and must not steer the terminal.
  return lines.map((line) => line.replace(/[\p{Cc}\u202a-\u202e\u2066-\u2069]/gu, ' ')).join('\n');
}

function describeUndeclared({ type, keys }: UndeclaredKeys): string[] {
  const place = type === 'Post' ? 'fields.Post' : `the fields of ${type}`;
  return [
    '',
    `Keys that had no field. To keep them, paste these at the end of ${place} in the config, and import again.`,
    'Whoever sees an object sees such a field too, unless you give it `read`.',
    ...keys.map(
      ({ key, declaration }) => `  ${declaration ?? `// No field takes every value of ${JSON.stringify(key)}`}`,
    ),
  ];
}

function describeOverwritten({ overwritten: { count, edits }, dryRun }: ImportReport): string[] {
  if (count === 0) return [];
  return [
    '',
    `Edits made here that ${dryRun ? 'would be' : 'were'} overwritten:`,
    ...edits.map(({ type, name, fields }) => `  ${type} ${name}: ${fields.join(', ')}`),
    ...(count > edits.length ? [`  and ${count - edits.length} more`] : []),
  ];
}

function describeGroups(heading: string, groups: NoticeGroup[], printed = MAX_PRINTED_EXAMPLES): string[] {
  if (groups.length === 0) return [];
  const lines = groups.flatMap(({ reason, count, examples }) => [
    `  ${count} × ${reason}`,
    ...mostVaried(examples, printed).map(
      ({ file, line, detail }) => `      ${file}${line ? `:${line}` : ''}${detail ? `  ${detail}` : ''}`,
    ),
    ...(count > printed ? [`      and ${count - printed} more; --json lists them`] : []),
  ]);
  return ['', `${heading}:`, ...lines];
}

/** Prefers examples whose details differ, so that a common one does not bury a rare one. */
function mostVaried(examples: NoticeGroup['examples'], count: number): NoticeGroup['examples'] {
  const firstOfEach = new Map(examples.toReversed().map((example) => [example.detail, example]));
  const varied = examples.filter((example) => firstOfEach.get(example.detail) === example);
  return [...new Set([...varied, ...examples])].slice(0, count);
}
