import { isDeepStrictEqual } from 'node:util';
import { sql } from '../../../../../platform/postgres/sql.js';
import { pathPattern } from '../../../../content/paths/path-rules.js';
import type { Origin } from '../../records.js';
import { addOverwritten } from '../../report.js';
import type { StoreContext } from '../context.js';
import type { Match } from '../match.js';
import type { Subject } from './subjects.js';

type Patterns = Record<string, string>;

/**
 * Gives each kind that is new to the publication the pattern that the source states, or that most of its paths follow,
 * so that what is written later lies beside what was imported. Tells whether any changed.
 */
export async function settlePatterns(
  context: StoreContext,
  stated: Patterns | undefined,
  subjects: Iterable<Subject>,
  origin: Origin,
): Promise<boolean> {
  const { db, publicationId, report } = context;
  const restore = context.restore && (!context.onlyMissing || report.publication.created);
  const [{ stored, used }] = (await db.query(sql`
    SELECT path_patterns AS stored, ARRAY(SELECT DISTINCT kind FROM former_places) AS used
    FROM publications WHERE id = ${publicationId}`)) as [{ stored: Patterns; used: string[] }];
  const given = Object.entries(restore ? (stated ?? {}) : { ...commonPatterns(subjects), ...stated });
  const valid = given.filter(([kind, pattern]) => {
    if (pathPattern.safeParse(pattern).data === pattern) return restore || !used.includes(kind);
    if (restore) context.notify({ type: 'warning', origin, reason: 'A path pattern is not valid', detail: pattern });
    return false;
  });
  const patterns = { ...Object.fromEntries(valid), ...(restore ? {} : stored) };
  if (isDeepStrictEqual(patterns, stored)) return false;
  if (restore && used.length > 0) {
    addOverwritten(report, { ...origin, type: 'publication', name: report.publication.slug, fields: ['pathPatterns'] });
  }
  await db.query(sql`
    UPDATE publications SET path_patterns = ${JSON.stringify(patterns)}::jsonb WHERE id = ${publicationId}`);
  return true;
}

function commonPatterns(subjects: Iterable<Subject>): Patterns {
  const votes = new Map<string, Map<string | undefined, number>>();
  for (const { type, claim, match } of subjects) {
    if (match?.incoming.status !== 'PUBLISHED' || claim?.parent !== undefined) continue;
    const kind = type !== 'Post' ? type : match.incoming.page ? 'PAGE' : 'POST';
    const counts = votes.get(kind) ?? new Map<string | undefined, number>();
    const pattern = claim?.path && patternOf(claim.path, match);
    votes.set(kind, counts.set(pattern, (counts.get(pattern) ?? 0) + 1));
  }
  const winners = [...votes].flatMap(([kind, counts]) => {
    const total = [...counts.values()].reduce((sum, count) => sum + count);
    const [pattern] = [...counts].find(([, count]) => count * 2 > total) ?? [];
    return pattern ? [[kind, pattern]] : [];
  });
  return Object.fromEntries(winners);
}

function patternOf(path: string, { incoming: { slug, publishedAt } }: Match): string | undefined {
  const [, folders, name, ending] = /^(.*\/)([^/]+?)(\.html?|\/)?$/.exec(path) ?? [];
  if (name !== slug) return undefined;
  const [year, month, day] = publishedAt === null ? [] : new Date(publishedAt).toISOString().split(/[-T]/);
  const dated = folders
    ?.replace(`/${year}/`, '/{year}/')
    .replace(`{year}/${month}/`, '{year}/{month}/')
    .replace(`{month}/${day}/`, '{month}/{day}/');
  return `${dated}{slug}${ending ?? ''}`;
}
