import { sql } from '../../../../../platform/postgres/sql.js';
import type { Origin } from '../../records.js';
import { Conflicts } from '../conflicts.js';
import type { StoreContext } from '../context.js';
import { pathKey } from './claims.js';
import { inBatches, type Subject, type Subjects } from './subjects.js';

/** What the source last said of an object's place. The parent is an id. */
export interface PlaceBaseline {
  path?: string | undefined;
  parent?: string | undefined;
  position?: number | undefined;
  formerPaths?: string[] | undefined;
}

/** Where an object lay when the import began. */
export interface FormerPlace {
  id: string;
  version: number;
  path: string;
  customPath: string | null;
  parent: string | null;
  position: number;
}

/** What is to become of one object. A value that is absent stays as it is. */
export interface Decision extends Subject {
  origin: Origin;
  before: FormerPlace | undefined;
  base: PlaceBaseline | undefined;
  next: PlaceBaseline;
  path?: string | null | undefined;
  parent?: string | null | undefined;
  position?: number | undefined;
  /** The paths that are to redirect to it from now on. */
  aliases: string[];
}

/** A three-way merge, as for a post's fields: what the source has changed applies, and other edits stay. */
export function decide(
  context: StoreContext,
  subjects: Subjects,
  subject: Subject & Pick<Decision, 'origin' | 'before' | 'base'>,
): Decision {
  const { claim, before, base, origin, type, slug, match } = subject;
  const isForced = context.restore || context.overwrite;
  const conflicts = new Conflicts();

  function takes(field: keyof PlaceBaseline, differs: boolean, isEdited: boolean): boolean {
    if (!before || !differs || !isEdited) return true;
    if (!isForced && next[field] === base?.[field]) return false;
    (isForced || base ? conflicts.overwritten : conflicts.undecided).push(field);
    return isForced || base !== undefined;
  }

  const none = claim?.keepsParent ? undefined : null;
  const parent = claim?.parent === undefined ? none : subjects.idOf({ type, key: claim.parent });
  if (parent === undefined && !claim?.keepsParent) {
    context.notify({ type: 'warning', origin, reason: 'Its parent is missing, so it was not moved', detail: slug });
  }
  const [path, position] = [claim?.path ?? null, claim?.position ?? 0];
  const next: PlaceBaseline = {
    path: claim?.path,
    parent: parent === undefined ? base?.parent : (parent ?? undefined),
    position: position || undefined,
    formerPaths: claim?.formerPaths,
  };
  // One that the source gave before and that is gone was deleted here.
  const aliases = (claim?.formerPaths ?? []).filter((alias) => isForced || !base?.formerPaths?.includes(alias));
  const decision: Decision = { ...subject, next, aliases };

  const wasRenamed = (before?.version ?? 1) > 1 && match !== undefined && slug !== match.incoming.slug;
  const wasMoved = base?.path === undefined ? before?.customPath != null || wasRenamed : before?.path !== base.path;
  if (takes('path', path !== (path === null ? before?.customPath : before?.path), wasMoved)) decision.path = path;
  else if (path !== null && !base) aliases.push(path);
  if (parent !== undefined && takes('parent', parent !== before?.parent, before?.parent !== (base?.parent ?? null))) {
    decision.parent = parent;
  }
  if (takes('position', position !== before?.position, before?.position !== (base?.position ?? 0))) {
    decision.position = position;
  }
  conflicts.report(context, origin, subject.table === 'entries' ? type : type.toLowerCase(), slug);
  return decision;
}

/** Withholds each path that two items claim, or that something else here has. A draft gives way to a published item. */
export async function withholdContested(context: StoreContext, decisions: Decision[]): Promise<void> {
  const withhold = (decision: Decision, reason: string): void => {
    context.notify({ type: 'warning', origin: decision.origin, reason, detail: `${decision.path} (${decision.slug})` });
    decision.path = undefined;
    decision.next.path = decision.base?.path;
  };
  const holds = ({ path, before }: Decision): boolean => pathKey(before?.path ?? '?') === pathKey(path ?? '');

  const rivals = new Map<string, Decision[]>();
  // An export comes back as it stands, even with two objects at one path.
  for (const decision of context.restore ? [] : decisions) {
    if (!decision.path) continue;
    const key = pathKey(decision.path);
    if (!rivals.get(key)?.push(decision)) rivals.set(key, [decision]);
  }
  for (const group of rivals.values()) {
    if (group.length === 1) continue;
    const published = group.filter(({ match }) => (match?.incoming.status ?? 'PUBLISHED') === 'PUBLISHED');
    const winner = group.find(holds) ?? (published.length === 1 ? published[0] : undefined);
    for (const one of group) if (one !== winner) withhold(one, 'Another item has the same path, so it was not given');
  }

  const moving = decisions.filter((decision) => decision.path && !holds(decision));
  const leaving = new Set((context.restore ? decisions : moving).map(({ id }) => id));
  const holders = await inBatches<{ id: string; holder: string }>(
    context,
    moving.map(({ id, path }) => ({ id, path })),
    (json) => sql`
      SELECT wanted.id, place.id AS holder FROM json_to_recordset(${json}) wanted (id uuid, path text)
      JOIN former_places place ON path_key(place.path) = path_key(wanted.path)`,
  );
  const blocked = new Set(holders.filter(({ holder }) => !leaving.has(holder)).map(({ id }) => id));
  for (const one of moving)
    if (blocked.has(one.id)) withhold(one, 'Something else here has the path, so it was not given');
}
