import type { GraphQLError } from 'graphql';

/** Its code, status, request id and location. */
const ERROR_OVERHEAD_BYTES = 200;

/**
 * The least that a value takes as JSON. Aliases and repeated objects share their strings in memory, so a result of a few
 * megabytes can stand for gigabytes. This counts each place, and reads no string.
 */
export function leastJsonBytes(value: unknown): number {
  if (typeof value === 'string') return value.length + 2;
  if (typeof value !== 'object' || value === null) return 1;
  let bytes = 1;
  if (Array.isArray(value)) for (const item of value) bytes += leastJsonBytes(item) + 1;
  else for (const key in value) bytes += key.length + 4 + leastJsonBytes(value[key as keyof object]);
  return bytes;
}

/** About what errors take in an answer. Each repeats the aliases that lead to it. */
export function errorBytes(errors: readonly GraphQLError[] | undefined): number {
  return (
    errors?.reduce(
      (bytes, { message, path }) => bytes + ERROR_OVERHEAD_BYTES + message.length + leastJsonBytes(path),
      0,
    ) ?? 0
  );
}
