import { z } from 'zod';
import {
  Commenting,
  CommentStatus,
  PostKind,
  PostStatus,
  PostVisibility,
  TagKind,
} from '../../../../generated/prisma/enums.js';

/** Rises only when an older Catchword would misread a file. A new optional field needs no new version. */
export const EXPORT_VERSION = 1;

const text = z
  .string()
  .nullish()
  .transform((value) => value ?? undefined);
const date = z.iso
  .datetime({ offset: true })
  .nullish()
  .transform((value) => (value ? new Date(value) : undefined));
const name = z.string().min(1);
const menu = z.array(z.object({ label: name, url: name })).optional();

/** The lines of an export: `catchword` first, `end` last, and a post's comments right after it. */
export const exportLine = z.discriminatedUnion('type', [
  z.object({
    type: z.literal('catchword'),
    version: z.int(),
    title: text,
    description: text,
    url: text,
    language: text,
    timeZone: text,
    logoUrl: text,
    iconUrl: text,
    coverImageUrl: text,
    accentColor: text,
    copyright: text,
    commenting: z.enum(Commenting).optional(),
    navigation: menu,
    footerNavigation: menu,
  }),
  z.object({ type: z.literal('author'), slug: name, name: z.string(), bio: text, url: text, avatarUrl: text }),
  z.object({ type: z.literal('tag'), kind: z.enum(TagKind), slug: name, name: z.string(), description: text }),
  z.object({
    type: z.literal('post'),
    key: name,
    kind: z.enum(PostKind),
    status: z.enum(PostStatus),
    visibility: z.enum(PostVisibility),
    slug: name,
    formerSlugs: z.array(name).optional(),
    title: z.string(),
    excerpt: text,
    coverImageUrl: text,
    coverImageAlt: text,
    seoTitle: text,
    seoDescription: text,
    canonicalUrl: text,
    noIndex: z.boolean().optional(),
    isPinned: z.boolean().optional(),
    publishedAt: date,
    createdAt: date,
    updatedAt: date,
    authors: z.array(name),
    tags: z.array(name),
    html: text,
    markdown: text,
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
  z.object({ type: z.literal('end') }),
]);

export type ExportLine = z.output<typeof exportLine>;
