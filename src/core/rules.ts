import type { z } from 'zod';
import type { Platform, Registry } from '../platform/platform.js';

/** What an input must be. Rules that need the settings, the clock or the registry are a function of the platform. */
export type Rules<Output, Given = unknown> =
  z.ZodType<Output, Given> | ((platform: Platform) => z.ZodType<Output, Given>);

/** An input that has passed these rules, as a use case takes it. */
export type Parsed<Of extends Rules<unknown>> = z.output<Of extends (platform: Platform) => infer Schema ? Schema : Of>;

/** Rules that depend on what the app's features declare. */
export function defineRules<Schema extends z.ZodType>(
  create: (registry: Registry) => Schema,
): (platform: Platform) => Schema {
  return ({ registry }) => create(registry);
}
