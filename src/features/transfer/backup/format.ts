import { z } from 'zod';

// A backup is gzipped lines: a header, then sections, then `END_OF_BACKUP`. A section is a line of JSON, rows in the
// text format of COPY, and `END_OF_ROWS`. It holds no SQL: the tables come from the migrations that the header names.

export const FORMAT = 'catchword-backup';
export const VERSION = 1;
export const END_OF_ROWS = '\\.';
export const END_OF_BACKUP = '{"end":true}';

export const headerRules = z.object({
  format: z.literal(FORMAT),
  version: z.literal(VERSION),
  takenAt: z.string(),
  secretFingerprint: z.string(),
  migrations: z.array(z.object({ name: z.string(), checksum: z.string() })).min(1),
  featureMigrations: z.array(z.object({ feature: z.string(), name: z.string(), checksum: z.string() })).default([]),
  sequences: z.record(z.string(), z.string()),
});
export type Header = z.infer<typeof headerRules>;

export const tableRules = z.object({
  table: z.string(),
  columns: z.array(z.string()).min(1),
  /** Of a stored file. */
  digest: z.string().optional(),
});
export type Table = z.infer<typeof tableRules>;

/** The same values must be written the same way on every server, and a policy that hides rows must be an error. */
export const SESSION_SETTINGS = `SET client_encoding = 'UTF8'; SET TIME ZONE 'UTC'; SET DateStyle = 'ISO';
  SET IntervalStyle = 'postgres'; SET extra_float_digits = 3; SET row_security = off;
  SET idle_in_transaction_session_timeout = 0`;
