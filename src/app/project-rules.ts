import { z } from 'zod';
import { ProjectError } from '../platform/startup-error.js';
import type { Feature } from '../server/feature.js';

// A config file is run without a type check, and may be JavaScript.

const callable = z.custom((value) => typeof value === 'function', 'Expected a function');
const named = (pattern: RegExp, example: string): z.ZodString =>
  z.string().regex(pattern, `Expected a name such as ${example}`);

/** For a value that one of the package's functions makes, and that has a method to tell it by. */
const madeBy = (maker: string, method: string): z.ZodType =>
  z.custom((value) => typeof Object(value)[method] === 'function', `Expected what ${maker} returns`);

const description = z.string();
const roles = z.partialRecord(z.enum(['OWNER', 'EDITOR', 'AUTHOR', 'BILLING', 'READER']), z.enum(['all', 'own']));
const permission = z.discriminatedUnion('level', [
  z.strictObject({ level: z.literal('publication'), description, roles, isSold: z.boolean().optional() }),
  z.strictObject({ level: z.enum(['account', 'instance']), description }),
]);

const plugins = z.array(
  z.custom(
    (value) => typeof value === 'object' && value !== null && !Array.isArray(value) && !(value instanceof Promise),
    'Expected a plugin, as in `useSomething()`',
  ),
);

const route = z.object({
  method: z.enum(['GET', 'POST']),
  path: z.string().regex(/^(\/[^\s/?#]+)+$/, 'Expected a path such as /ideas/feed, without a last slash'),
  handle: callable,
});

/** Unlike a union, this names what is wrong with the route. */
const routeOrFunction = z.unknown().superRefine((value, context) => {
  if (typeof value === 'function') return;
  for (const issue of route.safeParse(value).error?.issues ?? []) context.addIssue({ ...issue });
});

const optionalParts = {
  permissions: z.record(named(/^[a-z][\w-]*(:[\w-]+)+$/i, 'ideas:write'), permission),
  events: z.record(named(/^[a-z]\w*(\.\w+)+$/i, 'idea.created'), z.string()),
  errors: z.array(
    z.object({ code: named(/^[A-Z][A-Z\d_]*$/, 'IDEA_TAKEN'), status: z.int().min(400).max(599), description }),
  ),
  collections: z.array(z.object({ entity: madeBy('defineEntity', 'visibleTo') })),
  fields: z.record(z.string(), z.record(z.string(), z.unknown())),
  settings: z.array(madeBy('defineSettings', 'ref')),
  migrations: z.array(z.strictObject({ name: named(/^[\w.-]+$/, '0001_ideas'), sql: z.string() })),
  schema: callable,
  plugins,
  authenticators: z.array(z.object({ recognizes: callable, load: callable })),
  hooks: z.array(madeBy("a hook's `on`", 'handler')),
  routes: z.array(routeOrFunction),
  jobs: z.array(z.object({ name: named(/^[a-z_][\w.:-]*$/i, 'ideas.purge'), run: callable })),
  commands: z.array(callable),
  prepare: callable,
  plan: callable,
  start: callable,
} satisfies Record<Exclude<keyof Feature, 'name'>, z.ZodType>;

const feature = z
  .strictObject(optionalParts)
  .partial()
  .extend({ name: named(/^[\w@][\w@/.-]*$/, 'ideas') });

// `checkModel` looks inside the last two.
const projectRules = z
  .strictObject({
    features: z.array(feature),
    plugins,
    fields: z.record(z.string(), z.unknown()),
    types: z.array(z.unknown()),
  })
  .partial();

/** Throws one error that names all that is malformed. */
export function checkShape(project: unknown): void {
  const { error } = projectRules.safeParse(project);
  if (!error) return;
  const lines = error.issues.map((issue) => {
    const { message } = (issue.code === 'invalid_key' && issue.issues[0]) || issue;
    return issue.path.length > 0 ? `  ${z.core.toDotPath(issue.path)}: ${message}` : `  ${message}`;
  });
  throw new ProjectError(['The project is not valid:', ...lines].join('\n'));
}
