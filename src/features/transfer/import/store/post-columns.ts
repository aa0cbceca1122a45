import type { Field } from '../../../../core/field.js';
import { columnOf } from '../../../../core/field-storage.js';
import type { PostKind, PostStatus, PostVisibility } from '../../../../generated/prisma/enums.js';
import { postFields } from '../../../content/posts/fields.js';
import type { ColumnValue } from './clean.js';

/** What a source states of a post, by column. */
export interface StatedColumns extends Record<string, ColumnValue> {
  kind: PostKind;
  status: PostStatus;
  visibility: PostVisibility;
  title: string;
  published_at: string | null;
}

export interface PostColumns extends StatedColumns {
  markdown: string | null;
}

/** The declared fields by column, but for the slug, which is settled for all posts together. */
export const DECLARED_COLUMNS = new Map<string, Field>(
  Object.entries<Field>(postFields).flatMap(([name, field]) =>
    field.kind === 'slug' ? [] : [[columnOf(field, name), field] as const],
  ),
);

/** What release 0.1.0 hashed, in its order. Stored hashes depend on this list, so it never changes. */
export const FIRST_COLUMNS = `kind status visibility title published_at markdown custom_excerpt cover_image_url
  cover_image_alt seo_title seo_description canonical_url no_index is_pinned`.split(/\s+/);

/** A later column counts only once it is set. So declaring a field makes no source look changed. */
export function isUnsetLaterColumn(column: string, value: unknown): boolean {
  return !FIRST_COLUMNS.includes(column) && value === (DECLARED_COLUMNS.get(column)?.default ?? null);
}

/** What goes into an import hash, in an order that the declarations have no say in. */
export function hashedColumns(columns: PostColumns): Record<string, unknown> {
  const set = Object.keys(columns).filter((column) => !isUnsetLaterColumn(column, columns[column]));
  return Object.fromEntries([...FIRST_COLUMNS, ...set.sort()].map((column) => [column, columns[column]]));
}
