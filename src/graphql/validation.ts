import { z } from 'zod';
import type { Issue } from '../core/errors.js';
import { CatchwordError } from '../core/errors.js';
import type { Rules } from '../core/rules.js';
import type { Platform } from '../platform/platform.js';
import type { Builder } from './builder.js';

export type { Rules };

/** Rules that are a function run once for each app. */
export function schemaOf<Output>(builder: Builder, rules: Rules<Output>): z.ZodType<Output> {
  // Lazy, since a schema that is only printed has no platform, and parses nothing.
  return typeof rules === 'function' ? z.lazy(() => rules(builder.options.app.platform as Platform)) : rules;
}

/** A field's `validate` option. The resolver gets the schema's output, which the plugin's types take for its input. */
export function validatedBy(schema: z.ZodType): never {
  return { schema } as never;
}

export function issuesIn(error: unknown): Issue[] | undefined {
  return error instanceof CatchwordError ? (error.details.extensions?.issues as Issue[] | undefined) : undefined;
}
