import { z } from 'zod';
import type { Issue } from '../errors.js';

export const DEFAULT_PAGE_SIZE = 20;
export const MAX_PAGE_SIZE = 100;
/** How many rows `offset` or `page` may skip. Skipped rows are still read, so deeper than this takes a cursor. */
export const MAX_OFFSET = 10_000;

export interface PageArguments {
  first?: number | null;
  after?: string | null;
  last?: number | null;
  before?: string | null;
  offset?: number | null;
  page?: number | null;
}

export interface PageRequest {
  size: number;
  /** Whether the page is taken from the end of its range. */
  fromEnd: boolean;
  offset: number;
  after: string | null;
  before: string | null;
}

function wholeNumber(min: number, max: number, advice = ''): z.ZodType<number | null | undefined> {
  return z.int().min(min, `Must be at least ${min}`).max(max, `Must be at most ${max}${advice}`).nullish();
}

const USE_CURSORS = '; page by cursor to go deeper';

const ranges = z.object({
  first: wholeNumber(0, MAX_PAGE_SIZE),
  after: z.string().nullish(),
  before: z.string().nullish(),
  last: wholeNumber(0, MAX_PAGE_SIZE),
  offset: wholeNumber(0, MAX_OFFSET, USE_CURSORS),
  page: z.int().min(1, 'Must be at least 1').nullish(),
});

const CONFLICTS: [keyof PageArguments, (keyof PageArguments)[]][] = [
  ['last', ['first']],
  ['offset', ['last', 'after', 'before']],
  ['page', ['offset', 'last', 'after', 'before']],
];

/** Nothing is clamped: a caller who asked for 500 must not take 100 for all. */
export const pageRules: z.ZodType<PageArguments> = ranges.superRefine((args, context) => {
  for (const issue of conflictsIn(args)) context.addIssue({ code: 'custom', ...issue });
});

function conflictsIn(args: PageArguments): Issue[] {
  const issues: Issue[] = [];
  for (const [name, rivals] of CONFLICTS) {
    const given = args[name] == null ? [] : rivals.filter((rival) => args[rival] != null);
    if (given.length > 0) issues.push({ path: [name], message: `Cannot be combined with ${given.join(' or ')}` });
  }
  const { size, offset } = toPageRequest(args);
  if (args.offset == null && offset > MAX_OFFSET && size > 0) {
    const lastPage = Math.floor(MAX_OFFSET / size) + 1;
    issues.push({ path: ['page'], message: `Must be at most ${lastPage} at this page size${USE_CURSORS}` });
  }
  return issues;
}

export function toPageRequest({ first, after, last, before, offset, page }: PageArguments): PageRequest {
  const size = first ?? last ?? DEFAULT_PAGE_SIZE;
  return {
    size,
    fromEnd: first == null && (last != null || (before != null && after == null)),
    offset: offset ?? ((page ?? 1) - 1) * size,
    after: after ?? null,
    before: before ?? null,
  };
}
