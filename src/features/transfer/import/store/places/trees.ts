import { takeLock } from '../../../../../platform/postgres/locks.js';
import { sql } from '../../../../../platform/postgres/sql.js';
import { MAX_TREE_DEPTH } from '../../../../content/structure/tree.js';
import type { StoreContext } from '../context.js';
import type { Decision } from './decide.js';

/**
 * Takes back each new parent that the API would refuse, and reports it. Gives the level that each page and category
 * will then have, from 1 at the top.
 */
export async function checkTrees(context: StoreContext, decisions: Decision[]): Promise<Map<string, number>> {
  const { db, publicationId } = context;
  const moves = new Map(decisions.filter(isMove).map((decision) => [decision.id, decision]));
  for (const type of moves.size > 0 ? ['Post', 'Tag'] : []) await takeLock(db, `tree ${publicationId} ${type}`);
  const rows = await db.query<{ id: string; parent: string | null }>(sql`
    SELECT id, parent_id AS parent FROM posts WHERE publication_id = ${publicationId} AND kind = 'PAGE'
    UNION ALL SELECT id, parent_id FROM tags WHERE publication_id = ${publicationId} AND kind = 'CATEGORY'`);
  const parents = new Map(rows.map(({ id, parent }) => [id, parent]));

  function refuse(id: string, reason: string): void {
    const move = moves.get(id);
    if (!move?.parent) return;
    context.notify({
      type: 'warning',
      origin: move.origin,
      reason: `${reason}, so it has no parent`,
      detail: move.slug,
    });
    move.parent = null;
    move.next.parent = undefined;
    if (parents.has(id)) parents.set(id, null);
  }

  for (const { id, parent = null } of moves.values()) {
    if (parents.has(id) && (parent === null || parents.has(parent))) parents.set(id, parent);
    else refuse(id, 'Only a page can lie below a page, and a category below a category');
  }
  for (const id of inCycles(parents)) refuse(id, 'Its parents run in a circle');

  const lineOf = (id: string): string[] => {
    const line: string[] = [];
    for (let at = id as string | null | undefined; at && line.length <= MAX_TREE_DEPTH; at = parents.get(at))
      line.push(at);
    return line;
  };
  for (const id of parents.keys()) {
    const line = lineOf(id);
    const cut = line.length > MAX_TREE_DEPTH && line.find((one) => moves.get(one)?.parent);
    if (cut) refuse(cut, `The tree would be deeper than ${MAX_TREE_DEPTH} levels`);
  }
  return new Map([...parents.keys()].map((id) => [id, lineOf(id).length]));
}

function isMove({ parent, before }: Decision): boolean {
  return parent !== undefined && parent !== (before?.parent ?? null);
}

function inCycles(parents: Map<string, string | null>): string[] {
  const reachedFrom = new Map<string, string>();
  const members = new Set<string>();
  for (const start of parents.keys()) {
    let at: string | null | undefined = start;
    for (; at && !reachedFrom.has(at); at = parents.get(at)) reachedFrom.set(at, start);
    if (!at || reachedFrom.get(at) !== start) continue;
    for (; at && !members.has(at); at = parents.get(at)) members.add(at);
  }
  return [...members];
}
