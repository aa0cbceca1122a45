import { z } from 'zod';
import { badInput, type Issue } from './errors.js';

import { decodeGlobalId, encodeGlobalId } from './global-id.js';
import { canonicalSlug, MAX_SLUG_LENGTH } from './slug.js';

/** Parses a value, or throws BAD_USER_INPUT with every problem. */
export function parseInput<Schema extends z.ZodType>(schema: Schema, value: unknown): z.output<Schema> {
  const result = schema.safeParse(value);
  if (!result.success) throw badInput(issuesOf(result.error));
  return result.data;
}

export function issuesOf(error: z.ZodError): Issue[] {
  return error.issues.map(({ path, message }) => ({ path: path as Issue['path'], message }));
}

const NOT_STORABLE = 'Must not hold a NUL character or broken Unicode';
const LONE_SURROGATE = /\p{Surrogate}/u;

/** Whether PostgreSQL can hold the text unchanged. */
export function isStorable(value: string): boolean {
  return !value.includes('\0') && !LONE_SURROGATE.test(value);
}

/** Any text that can be stored. Every rule for a string starts from this one. */
export function text(maxLength: number): z.ZodString {
  return z.string().max(maxLength, `Must be at most ${maxLength} characters`).refine(isStorable, NOT_STORABLE);
}

/** One line that is not blank, such as a title or a name. */
export function line(maxLength: number): z.ZodString {
  return text(maxLength)
    .trim()
    .min(1, 'Must not be blank')
    .refine((value) => !/(?!\0)\p{Cc}/u.test(value), 'Must be one line, without control characters');
}

/** A slug to look for, in any spelling. Percent-encoding makes one character up to nine. */
export const slugLookup = text(MAX_SLUG_LENGTH * 9).transform(canonicalSlug);

const FIRST_INSTANT = Date.parse('0001-01-01T00:00:00Z');
const LAST_INSTANT = Date.parse('9999-12-31T23:59:59.999Z');

export const dateTime = z.iso
  .datetime({ offset: true, error: 'Must be an RFC 3339 date and time with a zone, such as 2026-01-31T09:30:00Z' })
  .transform((value) => new Date(value))
  .refine((date) => date.getTime() >= FIRST_INSTANT && date.getTime() <= LAST_INSTANT, 'Must lie in years 1 to 9999');

/** The global id of an object of any type. */
export const nodeId = z.string().transform((value, context) => {
  const decoded = decodeGlobalId(value);
  if (!decoded) context.addIssue('Must be an id that this API gave out');
  return decoded ?? z.NEVER;
});

/** The global id of an object of one type. Parses to its database id. */
export function idOf(typename: string): z.ZodType<string, string> {
  return nodeId.transform((decoded, context) => {
    if (decoded.typename !== typename) context.addIssue(`Expected an id of type ${typename}, got ${decoded.typename}`);
    return decoded.id;
  });
}

/** The same, which stays a global id. */
export function globalIdOf(typename: string): z.ZodType<string, string> {
  return idOf(typename).transform((id) => encodeGlobalId(typename, id));
}

export const int32 = z.int32('Must be a whole number of 32 bits');

const MAX_JSON_DEPTH = 20;

/** Any JSON value but null, that can be stored unchanged. */
export function jsonValue(maxLength: number): z.ZodType {
  const problemIn = (value: unknown, depth: number): string | undefined => {
    if (typeof value === 'string') return isStorable(value) ? undefined : NOT_STORABLE;
    if (typeof value === 'number') return Number.isFinite(value) ? undefined : 'Must hold only finite numbers';
    if (typeof value !== 'object' || value === null) return undefined;
    if (depth === MAX_JSON_DEPTH) return `Must be at most ${MAX_JSON_DEPTH} levels deep`;
    return Object.entries(value)
      .flatMap(([key, inner]) => [problemIn(key, depth), problemIn(inner, depth + 1)])
      .find(Boolean);
  };
  return z.unknown().superRefine((value, context) => {
    const problem = value == null ? 'Must have a value' : problemIn(value, 0);
    if (problem) context.addIssue(problem);
    else if (JSON.stringify(value).length > maxLength)
      context.addIssue(`Must be at most ${maxLength} characters as JSON`);
  });
}

export const MAX_URL_LENGTH = 2000;

/** An absolute http or https address. */
export const webUrl = line(MAX_URL_LENGTH).refine(
  (value) => /^https?:\/\/\S+$/i.test(value) && URL.canParse(value),
  'Must be an http or https URL',
);

/** Where a picture lies: an http or https URL, or a path on the site. */
export const imageUrl = line(MAX_URL_LENGTH).refine(
  (value) => /^\/(?![/\\])\S*$/.test(value) || webUrl.safeParse(value).success,
  'Must be an http or https URL, or a path that starts with /',
);

/** A slug to store. It is made canonical first, so that it is found by the spelling in which it was given. */
export const newSlug = slugLookup.pipe(
  z
    .string()
    .max(MAX_SLUG_LENGTH, `Must be at most ${MAX_SLUG_LENGTH} characters`)
    .regex(
      /^[\p{L}\p{N}][\p{L}\p{M}\p{N}._~-]*$/u,
      'Must start with a letter or digit, and hold only those and . _ ~ -',
    ),
);

/** In an update, a field that may be left out but not cleared. */
export function keptIfOmitted<Schema extends z.ZodType>(schema: Schema): z.ZodOptional<z.ZodPreprocess<Schema>> {
  const refuseNull = (value: unknown, context: z.RefinementCtx): unknown => {
    if (value === null) context.addIssue('Cannot be cleared; leave it out to keep its value');
    return value;
  };
  return z.preprocess(refuseNull, schema).optional();
}

export const MAX_EMAIL_LENGTH = 254;

/** An address to look for: in the lower case in which it is stored. */
export const emailLookup = text(MAX_EMAIL_LENGTH).trim().toLowerCase();

/** An address to store or write to. */
export const emailAddress = emailLookup.regex(z.regexes.html5Email, 'Must be an e-mail address');
