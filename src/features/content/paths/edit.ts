import { z } from 'zod';
import { recordAction } from '../../../core/actions.js';
import { type Context, systemContext } from '../../../core/context.js';
import { badInput, type Issue } from '../../../core/errors.js';
import { recordEvent } from '../../../core/events.js';
import type { GlobalId } from '../../../core/global-id.js';
import { lockForChange, type Target, targetRules } from '../../../core/lock.js';
import { defineRules, type Parsed } from '../../../core/rules.js';
import { idOf, imageUrl, nodeId } from '../../../core/validation.js';
import { type Change, write } from '../../../core/write.js';
import { PostKind, TagKind } from '../../../generated/prisma/enums.js';
import type { Registry } from '../../../platform/platform.js';
import { takeLock } from '../../../platform/postgres/locks.js';
import { and, raw, type Sql, sql } from '../../../platform/postgres/sql.js';
import { requireRoom } from '../../limits/caps.js';
import { authorizeNew } from '../../publications/authorize-new.js';
import { publications } from '../../publications/entity.js';
import { REDIRECTS_CAP } from '../caps.js';
import { isAt, type Routable, selectPlaces } from './addresses.js';
import { pathPattern, redirectedPath } from './path-rules.js';
import { pathsOf } from './redirects.js';

/** Refuses a path at which another object lies now. Like a taken slug, that holds for a hidden one too. */
export async function requireFreePath(
  change: Change,
  row: { id?: string; publicationId: string },
  path: string | null | undefined,
  field = 'path',
): Promise<void> {
  if (await isPathTaken(change, row, path))
    throw badInput([{ path: [field], message: 'Something else in this publication has this path' }], 'CONFLICT');
}

export async function isPathTaken(
  { db, context: { platform } }: Change,
  { id, publicationId }: { id?: string; publicationId: string },
  path: string | null | undefined,
): Promise<boolean> {
  if (!path) return false;
  await takeLock(db, `paths ${publicationId}`);
  const { routables } = pathsOf(platform.registry);
  const places = selectPlaces(
    routables,
    systemContext(platform).actor,
    isAt(sql`${publicationId}::uuid`, sql`${path}::text`),
  );
  const [other] = await db.query<{ type: string }>(
    sql`SELECT type FROM (${places}) place WHERE id IS DISTINCT FROM ${id ?? null}::uuid LIMIT 1`,
  );
  return other !== undefined;
}

/** Names each of these objects that has no path, or that the actor cannot see in the publication. */
export async function findMissingPlaces(
  { db, context: { actor, platform } }: Change,
  publicationId: string,
  targets: { target: GlobalId; path: Issue['path'] }[],
): Promise<Issue[]> {
  if (targets.length === 0) return [];
  const ids = targets.map(({ target }) => target.id);
  const isWanted = ({ entity, subject }: Routable): Sql =>
    sql`${entity.id} = ANY(${ids}::uuid[]) AND ${subject.publicationId} = ${publicationId}::uuid`;
  const places = selectPlaces(pathsOf(platform.registry).routables, actor, isWanted);
  const found = await db.query<{ type: string; id: string }>(sql`SELECT type, id FROM (${places}) place`);
  return targets
    .filter(({ target }) => !found.some(({ type, id }) => type === target.typename && id === target.id))
    .map(({ path }) => ({ path, message: 'No such post, tag or entry in this publication' }));
}

export const createRedirectRules = z
  .strictObject({
    publicationId: idOf('Publication'),
    from: redirectedPath,
    targetId: nodeId.nullish(),
    url: imageUrl.nullish(),
  })
  .refine(({ targetId, url }) => !targetId !== !url, { path: ['targetId'], error: 'Give either this or url' });

/** It takes the place of a former path, but not of another redirect that was added by hand. */
export async function createRedirect(
  context: Context,
  input: Parsed<typeof createRedirectRules>,
): Promise<{ id: string }> {
  const { publicationId, from, targetId: target, url } = input;
  const create = async (change: Change): Promise<{ id: string }> => {
    await authorizeNew(change, 'redirects:write', publicationId);
    await requireRoom(change, REDIRECTS_CAP, publicationId);
    await requireFreePath(change, { publicationId }, from, 'from');
    const missing = await findMissingPlaces(change, publicationId, target ? [{ target, path: ['targetId'] }] : []);
    if (missing.length > 0) throw badInput(missing);
    const routable = pathsOf(context.platform.registry).routables.find(
      ({ entity }) => entity.name === target?.typename,
    );
    await change.db.query(sql`
      DELETE FROM redirects WHERE publication_id = ${publicationId}::uuid AND path_key(path) = path_key(${from}) AND NOT is_manual`);
    const [redirect] = (await change.db.query<{ id: string; version: number; isLoop: boolean | null }>(sql`
      INSERT INTO redirects (publication_id, path, is_manual, created_at, ${raw(routable?.column ?? 'url')})
      VALUES (${publicationId}::uuid, ${from}, TRUE, ${context.platform.clock.now().toISOString()}::timestamptz,
        ${target ? sql`${target.id}::uuid` : url})
      RETURNING id, version, EXISTS (
        SELECT WHERE path_key(url) = path_key(path)
        UNION ALL SELECT FROM redirects next WHERE next.publication_id = redirects.publication_id
          AND path_key(next.path) = path_key(redirects.url) AND next.url IS NOT NULL
      ) AS "isLoop"`)) as [{ id: string; version: number; isLoop: boolean }];
    if (redirect.isLoop)
      throw badInput([{ path: ['url'], message: 'Must not be a path that redirects to an address itself' }]);
    await recordRedirectEvent(change, 'redirect.created', { ...redirect, publicationId }, !target);
    return redirect;
  };
  return write(context, create, { conflict: { path: ['from'], message: 'This path has a redirect already' } });
}

export const deleteRedirectRules = defineRules((registry) => z.strictObject(targetRules(pathsOf(registry).redirects)));

export async function deleteRedirect(context: Context, target: Target): Promise<{ id: string }> {
  return write(context, async (change) => {
    const redirect = await lockForChange(
      change,
      pathsOf(context.platform.registry).redirects,
      target,
      'redirects:write',
    );
    await change.prisma.redirect.deleteMany({ where: { id: redirect.id } });
    await recordRedirectEvent(
      change,
      'redirect.deleted',
      { ...redirect, version: redirect.version + 1 },
      redirect.isPublic,
    );
    return redirect;
  });
}

function recordRedirectEvent(
  change: Change,
  type: `redirect.${string}`,
  subject: { id: string; version: number; publicationId: string },
  isPublic: boolean,
): Promise<void> {
  const audience = isPublic ? 'public' : ({ scope: 'redirects:write' } as const);
  return recordEvent(change, { type, publicationId: subject.publicationId, subject, audience });
}

/** All that a pattern can be set for. */
export function patternKinds(registry: Registry): string[] {
  const types = pathsOf(registry).routables.filter(({ column }) => column === 'entry_id');
  return [...Object.keys(PostKind), ...Object.keys(TagKind), ...types.map(({ entity }) => entity.name)];
}

export const setPatternRules = defineRules((registry) =>
  z
    .strictObject({
      ...targetRules(publications),
      kind: z.string().pipe(z.enum(patternKinds(registry))),
      pattern: pathPattern.nullish(),
    })
    .refine(({ kind, pattern }) => !(kind in TagKind && /\{[ymd]/.test(pattern ?? '')), {
      path: ['pattern'],
      error: 'A tag has no date',
    }),
);

/** A large publication takes a while. */
const PATTERN_TIMEOUT_MS = 600_000;

/** Moves everything of a kind that has no path of its own, and keeps each path that was public as a former one. */
export async function setPathPattern(context: Context, input: Parsed<typeof setPatternRules>): Promise<{ id: string }> {
  const { kind, pattern, ...target } = input;
  const set = async (change: Change): Promise<{ id: string }> => {
    const { db, prisma } = change;
    const { id } = await lockForChange(change, publications, target, 'publications:write');
    const patterns = sql`jsonb_strip_nulls(path_patterns || jsonb_build_object(${kind}::text, ${pattern ?? null}::text))`;
    const changes = await db.query(sql`
      SELECT 1 FROM publications WHERE id = ${id}::uuid AND path_pattern(path_patterns, ${kind}) <> path_pattern(${patterns}, ${kind})`);
    if (changes.length === 0) return { id };
    await prisma.$executeRaw`SET LOCAL statement_timeout = 0`;
    for (const routable of pathsOf(context.platform.registry).routables) await keepPaths(change, routable, id, kind);
    const [subject] = (await db.query<{ id: string; version: number }>(sql`
      UPDATE publications SET path_patterns = ${patterns}, version = version + 1 WHERE id = ${id}::uuid RETURNING id, version`)) as [
      { id: string; version: number },
    ];
    await recordAction(change, {
      action: 'publication.updated',
      publicationId: id,
      reason: `Changed the pattern for ${kind} to ${pattern ?? 'the default'}`,
    });
    await recordEvent(change, { type: 'publication.updated', publicationId: id, subject, audience: 'public' });
    return subject;
  };
  return write(context, set, { timeoutMs: PATTERN_TIMEOUT_MS });
}

async function keepPaths({ db }: Change, routable: Routable, publicationId: string, kind: string): Promise<void> {
  const { entity, subject, path, column } = routable;
  const moved = and(
    entity.ofType,
    sql`${subject.publicationId} = ${publicationId}::uuid AND ${routable.kind} = ${kind} AND custom_path IS NULL`,
    column !== 'tag_id' && raw("published_at IS NOT NULL AND status <> 'SCHEDULED'"),
  );
  const ids = (['post_id', 'tag_id', 'entry_id'] as const).map((name) =>
    name === column ? `${entity.alias}.id` : 'NULL',
  );
  await db.query(sql`
    SELECT count(keep_former_path(${subject.publicationId}, ${path}, ${raw(ids.join(', '))}))::int
    FROM ${raw(`${entity.tableName} ${entity.alias}`)} WHERE ${moved}`);
}
