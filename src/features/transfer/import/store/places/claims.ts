import { int32 } from '../../../../../core/validation.js';
import { newPath, redirectedPath } from '../../../../content/paths/path-rules.js';
import type { Origin, Placement } from '../../records.js';
import type { Cleaner } from '../clean.js';

/** As many as the database keeps of one object. */
const MAX_FORMER_PATHS = 1000;

/** A placement that meets the API's rules. */
export interface Claim extends Placement {
  origin: Origin;
}

/** Undefined for a record that says nothing of its place. */
export function claimOf(record: Placement, clean: Cleaner): Claim | undefined {
  const { path, formerPaths = [], parent, position } = record;
  if (path === undefined && formerPaths.length === 0 && parent === undefined && !position && !record.keepsParent)
    return undefined;
  const valid = (rule: typeof newPath, given: string): string[] => {
    const { data } = rule.safeParse(given);
    if (data === undefined) clean.warn('A path is not valid, and was left out', given);
    return data === undefined ? [] : [data];
  };
  if (formerPaths.length > MAX_FORMER_PATHS) clean.warn(`Only the first ${MAX_FORMER_PATHS} aliases are kept`, path);
  const isPosition = int32.safeParse(position ?? 0).success;
  if (!isPosition) clean.warn('A position is no whole number of 32 bits, and was left out', String(position));
  const former = formerPaths.slice(0, MAX_FORMER_PATHS).flatMap((one) => valid(redirectedPath, one));
  // A copy, because a string cut from the file keeps its whole chunk in memory.
  return structuredClone({
    origin: clean.origin,
    keepsParent: record.keepsParent,
    path: path === undefined ? undefined : valid(newPath, path)[0],
    formerPaths: former.length > 0 ? former : undefined,
    parent,
    position: isPosition ? position : undefined,
  });
}

/** A category and a tag that share a slug become one, which is found at the addresses of both. */
export function joinClaims(first: Claim | undefined, next: Claim): Claim {
  if (!first) return next;
  const others = new Set([first.formerPaths ?? [], next.path ?? [], next.formerPaths ?? []].flat());
  return { ...first, formerPaths: [...others].filter((path) => path !== first.path) };
}

/** What all the spellings of a path share, as `path_key` in the database. */
export function pathKey(path: string): string {
  return path.toLowerCase().replace(/(?:(?:\/index)?\.html?)?\/*$/, '');
}
