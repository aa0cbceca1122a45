import { z } from 'zod';
import { generalSettings } from './general.js';
import { defineSettings, integer, type Problem, type Setting, type Source } from './setting.js';

function isPostgresUrl(text: string): boolean {
  // A URL for a Unix socket has a user and no host, which pg accepts and the URL parser does not.
  return /^postgres(ql)?:\/\/[^#]*$/.test(text) && URL.canParse(text.replace('@/', '@localhost/'));
}

/** Leaves room for the names that are made from it, within PostgreSQL's 63 bytes. */
export const SCHEMA_NAME = /^[\w-]{1,40}$/;
export const SCHEMA_NAME_RULE = 'at most 40 letters, digits, underscores and hyphens';

function parameterOf(url: string | undefined, name: string): string | undefined {
  return new URLSearchParams(url?.replace(/^[^?]*/, '')).get(name) || undefined;
}

/** The schema that a URL asks for, as Prisma spells it or as Go's drivers do. pg ignores both. */
export function schemaIn(url: string | undefined): string | undefined {
  return parameterOf(url, 'schema') ?? parameterOf(url, 'search_path');
}

const urlRule = z
  .string()
  .refine(isPostgresUrl, {
    error: 'must look like postgresql://user:password@host:5432/database, with the password percent-encoded',
  })
  .refine((text) => SCHEMA_NAME.test(schemaIn(text) ?? 'public'), {
    error: `must name one schema, of ${SCHEMA_NAME_RULE}`,
  })
  .optional();

const url = {
  variable: 'DATABASE_URL',
  description:
    'A PostgreSQL 15 or later, as `postgresql://user:password@host:5432/database`. Add `?schema=NAME` for a schema of its own. When unset, an embedded one runs in the data folder.',
  rule: urlRule,
} satisfies Setting;

const directUrl = {
  variable: 'DATABASE_DIRECT_URL',
  description:
    'The same database without the pooler, for listening, migrating and the job queue. Required when `DATABASE_URL` is a transaction pooler.',
  rule: urlRule,
} satisfies Setting;

function checkDirectUrl(source: Source): Problem[] {
  const problem = (message: string): Problem[] => [{ variable: directUrl.variable, message }];
  if (source.isSet(directUrl) && !source.isSet(url)) return problem('needs DATABASE_URL beside it');
  const [pooled, direct] = [source.value(url), source.value(directUrl)];
  if (!pooled || !direct) return [];
  const schemas = new Set([schemaIn(pooled), schemaIn(direct)].filter(Boolean));
  if (schemas.size > 1) return problem('must name the same schema as DATABASE_URL');
  // The schema is looked up over the direct connection, which would not see the other's path.
  const setsPath = (text: string): boolean => Boolean(parameterOf(text, 'options')?.includes('search_path'));
  if (schemas.size === 0 && setsPath(pooled) && !setsPath(direct)) {
    return problem('must set the same search_path as DATABASE_URL, or name the schema with ?schema=');
  }
  return [];
}

function checkSecret(source: Source): Problem[] {
  const { production, secret } = generalSettings.settings;
  if (!source.value(production) || !source.isSet(url) || source.isSet(secret)) return [];
  const message = 'is required in production with DATABASE_URL, so that every instance has the same one';
  return [{ variable: secret.variable, message: `${message} (try: openssl rand -hex 32)` }];
}

export const databaseSettings = defineSettings({
  name: 'database',
  title: 'Database',
  settings: {
    url,
    directUrl,
    poolSize: {
      variable: 'CATCHWORD_DATABASE_POOL_SIZE',
      description: 'The most connections in the pool of one process.',
      default: '10',
      rule: integer(2, 1000),
    },
  },
  check: (source) => [...checkDirectUrl(source), ...checkSecret(source)],
});
