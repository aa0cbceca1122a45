import type { Stored } from '../../../core/custom/values.js';
import type { FieldMap, ValueOf } from '../../../core/field.js';
import type { CommentStatus, PostKind, PostStatus, PostVisibility, TagKind } from '../../../generated/prisma/enums.js';
import type { authorFields } from '../../content/authors/fields.js';
import type { postFields } from '../../content/posts/fields.js';
import type { tagFields } from '../../content/tags/fields.js';
import type { siteFields } from '../../publications/fields.js';

/** What every reader yields, whatever its format. Text is plain and decoded unless a field says otherwise. */
export type ImportRecord =
  | SiteRecord
  | AuthorRecord
  | TagRecord
  | PostRecord
  | AssetRecord
  | BytesRecord
  | RedirectRecord
  | MenuRecord
  | PendingRecord
  | UndeclaredRecord
  | Notice;

export interface Origin {
  file: string;
  line?: number;
}

/** What a source says of some declared fields. Nothing in it has been checked. */
export type Stated<Map extends FieldMap> = {
  [Name in keyof Map]?: ValueOf<Map[Name]> extends (infer Item)[] ? Partial<Item>[] : ValueOf<Map[Name]>;
};

export interface Target {
  type: string;
  slug: string;
}

/** What a source says of the fields that the project declares. */
export interface StatedValues {
  /** Null clears a value. Markdown has its HTML only in an export, and a reference is one of the ids below. */
  stored: Stored;
  references: Record<string, Target>;
}

interface WithValues {
  values?: StatedValues;
}

export interface Translated {
  /** Those of one type that share it become a group of translations, whose source is in the publication's language. */
  translationKey?: string;
  /** Only an export says so. */
  isOutdated?: boolean;
}

/** The keys of one post or entry that nothing has read. */
export interface UndeclaredRecord {
  type: 'undeclared';
  collection: string;
  pairs: [key: string, value: unknown][];
  isText?: boolean;
}

/** Where a post, entry or tag lies on its site. */
export interface Placement {
  /** From the root of the host, percent-encoded or not. */
  path?: string;
  /** Other paths that should lead to it. One may have a query. */
  formerPaths?: string[];
  /** The key of a page, or the slug of a category. */
  parent?: string;
  /** Too little of the source was read to tell whether it has a parent. */
  keepsParent?: boolean;
  position?: number;
}

/** A post or an entry by its key in the source, or a tag by its slug. */
export interface Link {
  /** `Post`, `Tag`, or the name of one of the project's types. */
  type: string;
  key: string;
}

/** One that was added by hand, from Catchword's own export. */
export interface RedirectRecord {
  type: 'redirect';
  origin: Origin;
  from: string;
  url?: string;
  link?: Link;
}

export interface MenuItem {
  /** The target's title when absent. */
  label?: string;
  /** A path that the source gives to something becomes a link to that. */
  url?: string;
  link?: Link;
  children?: MenuItem[];
}

export interface MenuRecord {
  type: 'menu';
  origin: Origin;
  slug?: string;
  name: string;
  language?: string;
  items: MenuItem[];
}

export interface SiteRecord extends Stated<typeof siteFields>, WithValues {
  type: 'site';
  /** By kind or type. */
  pathPatterns?: Record<string, string>;
  /** Set by Catchword's own export, whose keys already name their source and whose content is restored as it stands. */
  restore?: boolean;
}

export type MenuLink = NonNullable<SiteRecord['navigation']>[number];

/** Its slug is made from the name when absent, as is a tag's. */
export interface AuthorRecord extends Stated<typeof authorFields>, WithValues {
  type: 'author';
  name: string;
}

export interface TagRecord extends Stated<typeof tagFields>, Placement, WithValues, Translated {
  type: 'tag';
  kind: TagKind;
  name: string;
}

export interface PostRecord extends Stated<typeof postFields>, Placement, WithValues, Translated {
  type: 'post';
  /** Set for an entry of one of the project's types, which has only a key, a slug, a state, dates and values. */
  entryType?: string;
  /** The columns of its table that can hide an entry. */
  stateKeys?: string[];
  origin: Origin;
  /** Names this post within its source, and stays the same when the source is edited and read again. */
  key: string;
  kind: PostKind;
  status: PostStatus;
  visibility: PostVisibility;
  /** The slug wanted, in any spelling. Made from the title when absent, and given a suffix when taken. */
  slug?: string;
  /** Other slugs that should find the post. A restore has them, and a post whose source states its path. */
  formerSlugs?: string[];
  title: string;
  /** In any letter case, with `-` or `_`. Absent for the publication's. */
  language?: string;
  /** Not yet sanitized. */
  body: { markdown: string } | { html: string };
  /** Kept with the cover's asset, if the cover becomes one. */
  coverImageCaption?: string;
  /** The source of an HTML body, kept beside it. */
  markdownSource?: string;
  /** Only an excerpt that a person wrote: it is public even when the body is not. */
  excerpt?: string;

  /** A published post without one gets the time of its first import. */
  publishedAt?: Date;
  createdAt?: Date;
  updatedAt?: Date;
  authors: AuthorRecord[];
  tags: TagRecord[];
  comments: CommentRecord[];
}

/** An asset of Catchword's own export. Its file follows at once, in as many pieces as it takes. */
export interface AssetRecord {
  type: 'asset';
  origin: Origin;
  id: string;
  name: string;
  size: number;
  sha256: string;
  alt?: string;
  caption?: string;
  isPrivate: boolean;
  focusX: number;
  focusY: number;
  createdAt?: Date;
}

/** The pending changes to a post or an entry of Catchword's own export. */
export interface PendingRecord {
  type: 'pending';
  origin: Origin;
  /** The type and the key of what they change. */
  of: string;
  key: string;
  publishAt?: string;
  /** Why they did not go live at their time. */
  problem?: string;
  /** The built-in fields by name, with slugs for tags and authors. */
  fields: Record<string, unknown>;
  values: StatedValues;
  /** The names of the project's fields that they clear. */
  cleared: string[];
  /** The fields that a live update has changed since. */
  conflicts: string[];
}

export interface BytesRecord {
  type: 'bytes';
  origin: Origin;
  bytes: Buffer;
}

export interface CommentRecord {
  /** Names this comment within its post. */
  key: string;
  parentKey?: string;
  status: CommentStatus;
  authorName: string;
  authorEmail?: string;
  authorUrl?: string;
  /** Not yet sanitized. */
  html: string;
  /** The time of the first import when absent. */
  createdAt?: Date;
}

/** Something that was left out (`skipped`) or read with a doubt (`warning`), for the report. */
export interface Notice {
  type: 'skipped' | 'warning';
  origin: Origin;
  /** The same words for the same cause, so that the report can group by it. */
  reason: string;
  /** Which item or value it was. */
  detail?: string;
}
