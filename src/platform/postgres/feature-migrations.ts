import pg from 'pg';
import { messageOf, ProjectError } from '../startup-error.js';
import { checksumOf, hasChecksum, hasTable } from './history.js';
import type { LockedSession, SchemaSession } from './migration-lock.js';
import { searchPathOf } from './schema-names.js';

/** One step in the life of a feature's tables. Once it has been applied, neither part may change. */
export interface FeatureMigration {
  name: string;
  /** Any number of statements, which run in one transaction. Leave the schema out of their names. */
  sql: string;
}

/** The migrations of every feature of an app, by the feature's name. */
export type FeatureMigrations = ReadonlyMap<string, readonly FeatureMigration[]>;

export interface AppliedByFeature {
  feature: string;
  name: string;
  checksum: string;
}

export type Step = FeatureMigration & { feature: string };

/** Apart from Prisma's record, so that no feature's migration is taken for that of a newer release. */
export const FEATURE_HISTORY = '_feature_migrations';

const CREATE_HISTORY = `CREATE TABLE IF NOT EXISTS ${FEATURE_HISTORY} (
  feature text,
  name text,
  checksum text NOT NULL,
  position integer GENERATED ALWAYS AS IDENTITY,
  applied_at timestamptz NOT NULL DEFAULT now(),
  PRIMARY KEY (feature, name)
)`;

export const labelOf = ({ feature, name }: { feature: string; name: string }): string =>
  `migration ${name} of the feature ${feature}`;

/** In the order in which they were applied. */
export async function readFeatureHistory({ client, schema }: SchemaSession): Promise<AppliedByFeature[]> {
  if (!(await hasTable(client, schema, FEATURE_HISTORY))) return [];
  return (await client.query(`SELECT feature, name, checksum FROM ${FEATURE_HISTORY} ORDER BY position`)).rows;
}

export function stepsOf(features: FeatureMigrations): Step[] {
  return [...features].flatMap(([feature, migrations]) => migrations.map((migration) => ({ feature, ...migration })));
}

/** The step that a record stands for. `holder` is what holds the record, such as "The database". */
export function stepOf(applied: AppliedByFeature, features: FeatureMigrations, holder: string): Step {
  const { feature, name, checksum } = applied;
  const migration = features.get(feature)?.find((candidate) => candidate.name === name);
  if (!migration) {
    throw new ProjectError(`${holder} has the ${labelOf(applied)}, which that feature does not list. Put it back.`);
  }
  if (!hasChecksum({ name, script: migration.sql }, checksum)) {
    throw new ProjectError(
      `The ${labelOf(applied)} has changed since it was applied. Restore its text and put the change in a new migration.`,
    );
  }
  return { feature, ...migration };
}

/** What a feature that is gone has applied is left as it is. */
export async function pendingSteps(session: SchemaSession, features: FeatureMigrations): Promise<Step[]> {
  const history = await readFeatureHistory(session);
  for (const applied of history) if (features.has(applied.feature)) stepOf(applied, features, 'The database');
  return stepsOf(features).filter((step) => !history.some((applied) => isSameStep(applied, step)));
}

export async function migrateFeatures(session: LockedSession, features: FeatureMigrations): Promise<string[]> {
  return applySteps(session, await pendingSteps(session, features));
}

/** Applies those that are not recorded yet, each in its own transaction, and returns their names. */
export async function applySteps(session: LockedSession, steps: Step[]): Promise<string[]> {
  const history = await readFeatureHistory(session);
  const pending = steps.filter((step) => !history.some((applied) => isSameStep(applied, step)));
  for (const step of pending) {
    await apply(session, step).catch((error: unknown) => {
      throw new ProjectError(`The ${labelOf(step)} failed and changed nothing: ${messageOf(error)}`, { cause: error });
    });
  }
  return pending.map(({ feature, name }) => `${feature}/${name}`);
}

export function isSameStep(applied: AppliedByFeature, step: Step): boolean {
  return applied.feature === step.feature && applied.name === step.name;
}

async function apply({ client, schema }: LockedSession, { feature, name, sql }: Step): Promise<void> {
  await client.query(`BEGIN; ${CREATE_HISTORY}`);
  // EXECUTE refuses a COMMIT in the script, which would part the change from its record.
  await client.query(`DO ${pg.escapeLiteral(`BEGIN EXECUTE ${pg.escapeLiteral(sql)}; END`)}`);
  // A script from pg_dump empties the path.
  await client.query(`SET search_path = ${searchPathOf(schema)}`);
  const record = `INSERT INTO ${FEATURE_HISTORY} (feature, name, checksum) VALUES ($1, $2, $3)`;
  await client.query(record, [feature, name, checksumOf(sql)]);
  await client.query('COMMIT');
}
