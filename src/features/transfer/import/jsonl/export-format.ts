import { z } from 'zod';
import type { Field, FieldMap, ValueOf } from '../../../../core/field.js';
import { mapFields } from '../../../../core/field.js';
import { CommentStatus } from '../../../../generated/prisma/enums.js';
import { assetFields } from '../../../assets/fields.js';
import { authorFields } from '../../../content/authors/fields.js';
import { typeName } from '../../../content/model/check-fields.js';
import { EXTENSIBLE } from '../../../content/model/content-type.js';
import { postFields } from '../../../content/posts/fields.js';
import { tagFields } from '../../../content/tags/fields.js';
import { siteFields } from '../../../publications/fields.js';
import type { MenuItem } from '../records.js';

/** Rises only when an older Catchword would misread a file. A new optional field needs no new version. */
export const EXPORT_VERSION = 2;
/** What an export says that holds only what release 0.1.0 knows, so that this can read it. */
export const PLAIN_VERSION = 1;

const text = z
  .string()
  .nullish()
  .transform((value) => value ?? undefined);
const date = z.iso
  .datetime({ offset: true })
  .nullish()
  .transform((value) => (value ? new Date(value) : undefined));
const name = z.string().min(1);
const values = z.record(z.string(), z.unknown()).optional();
const link = z.object({ type: name, key: name });
const formerPaths = z.array(name).optional();
const inTree = { formerPaths, parent: text, position: z.int32().optional() };
const menuItem: z.ZodType<MenuItem> = z.lazy(() =>
  z.object({ label: text, url: text, link: link.optional(), children: z.array(menuItem).optional() }),
);
const translated = { translationKey: text, isOutdated: z.boolean().optional() };
const percent = z.int().min(0).max(100);

/** Only the type is checked here, since an export may hold values that the API's rules refuse. */
function exportedValue(field: Field): z.ZodType {
  if (field.kind === 'slug') return name;
  if (field.kind === 'list' && 'fields' in field.of)
    return z.array(z.object(mapFields(field.of.fields, () => name))).optional();
  if (field.kind === 'enum' || field.kind === 'boolean') return field.rule.optional();
  return field.required ? z.string() : text;
}

type LineShape<Map extends FieldMap> = {
  [Name in keyof Map]: Map[Name] extends { required: true } | { kind: 'slug' }
    ? z.ZodType<ValueOf<Map[Name]>>
    : z.ZodOptional<z.ZodType<ValueOf<Map[Name]>>>;
};

/** A file that was written before a field existed lacks it, so most may be absent. */
function lineShape<Map extends FieldMap>(fields: Map): LineShape<Map> {
  return mapFields(fields, exportedValue) as LineShape<Map>;
}

/** The lines of an export: `catchword` first, `end` last, and an asset's bytes or a post's comments right after it. */
export const exportLine = z.discriminatedUnion('type', [
  z.object({
    type: z.literal('catchword'),
    version: z.int(),
    ...lineShape(siteFields),
    title: text,
    pathPatterns: z.record(z.string(), name).optional(),
    custom: values,
  }),
  z.object({
    type: z.literal('asset'),
    id: z.uuid().toLowerCase(),
    name,
    size: z.int().min(1),
    sha256: z.hash('sha256'),
    alt: assetFields.alt.rule.nullish().transform((value) => value ?? undefined),
    caption: assetFields.caption.rule.nullish().transform((value) => value ?? undefined),
    isPrivate: z.boolean(),
    focusX: percent,
    focusY: percent,
    createdAt: date,
  }),
  z.object({ type: z.literal('bytes'), base64: name }),
  z.object({ type: z.literal('author'), ...lineShape(authorFields), custom: values }),
  z.object({
    type: z.literal('tag'),
    ...lineShape(tagFields),
    kind: tagFields.kind.rule,
    ...inTree,
    ...translated,
    custom: values,
  }),
  z.object({
    type: z.literal('post'),
    key: name,
    ...lineShape(postFields),
    kind: postFields.kind.rule,
    status: postFields.status.rule,
    visibility: postFields.visibility.rule,
    formerSlugs: z.array(name).optional(),
    ...inTree,
    ...translated,
    publishedAt: date,
    createdAt: date,
    updatedAt: date,
    authors: z.array(name),
    tags: z.array(name),
    html: text,
    markdown: text,
    custom: values,
  }),
  z.object({
    type: z.literal('entry'),
    entryType: typeName.refine(
      (one) => !(EXTENSIBLE as readonly string[]).includes(one) && one !== 'Asset',
      'Is a built-in type',
    ),
    key: name,
    slug: name,
    path: text,
    formerPaths,
    language: text,
    ...translated,
    status: postFields.status.rule,
    visibility: postFields.visibility.rule,
    publishedAt: date,
    createdAt: date,
    updatedAt: date,
    custom: values,
  }),
  z.object({
    type: z.literal('comment'),
    postKey: name,
    key: name,
    parentKey: text,
    status: z.enum(CommentStatus),
    authorName: z.string(),
    authorEmail: text,
    authorUrl: text,
    createdAt: date,
    html: z.string(),
  }),
  z.object({
    type: z.literal('redirect'),
    from: name,
    url: text,
    link: link.nullish().transform((value) => value ?? undefined),
  }),
  z.object({ type: z.literal('menu'), slug: name, name, language: text, items: z.array(menuItem) }),
  z.object({
    type: z.literal('pending'),
    of: name,
    key: name,
    publishAt: date,
    problem: z.string().optional(),
    fields: z.record(z.string(), z.unknown()),
    custom: values,
    cleared: z.array(name),
    conflicts: z.array(name),
  }),
  z.object({ type: z.literal('end') }),
]);

export type ExportLine = z.output<typeof exportLine>;
