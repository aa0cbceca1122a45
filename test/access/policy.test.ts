import fc from 'fast-check';
import { afterAll, expect, it } from 'vitest';
import { type Actor, ANONYMOUS } from '../../src/core/actor.js';
import type { Permission, Scope } from '../../src/core/permissions.js';
import { allowedWhere, can, canSomewhere, holdsAllOf, type Subject } from '../../src/core/policy.js';
import { Role } from '../../src/generated/prisma/enums.js';
import { connect } from '../../src/platform/postgres/connect.js';
import { compile, raw, sql } from '../../src/platform/postgres/sql.js';
import { createDatabase } from '../support/database.js';
import { PERMISSIONS, SCOPES } from '../support/permissions.js';

const database = await createDatabase();
const client = await connect(database.url);
afterAll(() => client.end().then(database.drop));

const uuid = (number: number) => `00000000-0000-0000-0000-${String(number).padStart(12, '0')}`;
const PUBLICATIONS = [1, 2, 3].map(uuid);
const USERS = [11, 12].map(uuid);
/** Every combination of the attributes, present or not. */
const SUBJECTS: Subject[] = [...PUBLICATIONS, null].flatMap((publicationId) =>
  [...USERS, null].map((ownerId) => ({ publicationId, ownerId })),
);

const publication = fc.constantFrom(...PUBLICATIONS);
const scope = fc.constantFrom(...SCOPES);
const narrowing = fc.record({
  scopes: fc.option(
    fc.subarray(SCOPES).map((scopes) => new Set(scopes)),
    { freq: 2 },
  ),
  publicationId: fc.option(publication, { freq: 2 }),
});
const signedIn = fc
  .record({
    userId: fc.constantFrom(...USERS),
    isAdmin: fc.constantFrom(false, false, false, true),
    roles: fc
      .array(fc.tuple(publication, fc.constantFrom(...Object.values(Role))), { maxLength: 4 })
      .map((roles) => new Map(roles)),
  })
  .map((user): Actor => ({ ...ANONYMOUS, permissions: PERMISSIONS, ...user }));
const actor = fc.oneof(
  { weight: 1, arbitrary: fc.constant(ANONYMOUS) },
  { weight: 19, arbitrary: fc.tuple(signedIn, narrowing).map(([user, key]): Actor => ({ ...user, ...key })) },
);

const RUNS = { seed: 20_260_131, numRuns: 500 };
const allowedSubjects = (who: Actor, what: Scope) => SUBJECTS.filter((subject) => can(who, what, subject));

/** The rule as docs/reference/permissions.md words it. */
function byTheBook(who: Actor, what: Scope, { publicationId, ownerId }: Subject): boolean {
  const permission: Permission = PERMISSIONS.get(what)!;
  const isOwn = who.userId !== null && ownerId === who.userId;
  const role = who.roles.get(publicationId ?? '');
  const extent = permission.level === 'publication' && role && permission.roles[role];
  const byRole =
    permission.level === 'account' ? isOwn : who.isAdmin || extent === 'all' || (extent === 'own' && isOwn);
  const byScope = who.scopes === null || who.scopes.has(what);
  const byTenant =
    who.publicationId === null || (permission.level !== 'instance' && who.publicationId === publicationId);
  return byRole && byScope && byTenant;
}

it("finds that an actor holds all of another's rights exactly when nothing is allowed to the other alone", () => {
  fc.assert(
    fc.property(actor, actor, (one, two) => {
      const other = { ...one, isAdmin: two.isAdmin, roles: two.roles };
      const isCovered = SCOPES.every((what) =>
        allowedSubjects(other, what).every((subject) => can(one, what, subject)),
      );
      expect(holdsAllOf(one, other)).toBe(isCovered);
    }),
    RUNS,
  );
});

it('allows exactly what role, scope and attributes all allow', () => {
  fc.assert(
    fc.property(actor, (who) => {
      const wrong = SCOPES.flatMap((what) =>
        SUBJECTS.filter((subject) => can(who, what, subject) !== byTheBook(who, what, subject)).map((subject) => ({
          what,
          subject,
        })),
      );
      expect(wrong).toEqual([]);
    }),
    RUNS,
  );
});

it('never lets a key do what its user may not', () => {
  fc.assert(
    fc.property(signedIn, narrowing, scope, (user, key, what) =>
      allowedSubjects({ ...user, ...key }, what).every((subject) => can(user, what, subject)),
    ),
    RUNS,
  );
});

it('turns a caller away early exactly when no object would be allowed', () => {
  fc.assert(
    fc.property(actor, scope, (who, what) => canSomewhere(who, what) === allowedSubjects(who, what).length > 0),
    RUNS,
  );
});

it('selects in SQL the very rows that it allows, whichever attributes a table has', async () => {
  const attributes = fc.subarray(['publicationId', 'ownerId'] as const);
  await fc.assert(
    fc.asyncProperty(actor, scope, attributes, async (who, what, names) => {
      const columns = Object.fromEntries(names.map((name) => [name, raw(`"${name}"`)]));
      const { rows } = await client.query(
        compile(sql`
          SELECT * FROM json_to_recordset(${JSON.stringify(SUBJECTS)}) AS subject ("publicationId" uuid, "ownerId" uuid)
          WHERE ${allowedWhere(who, what, columns)}`),
      );
      const asStored = (subject: Subject) => Object.fromEntries(names.map((name) => [name, subject[name]]));
      expect(rows).toEqual(SUBJECTS.filter((subject) => can(who, what, asStored(subject))));
    }),
    RUNS,
  );
});
