import type {
  Commenting,
  CommentStatus,
  PostKind,
  PostStatus,
  PostVisibility,
  TagKind,
} from '../../../generated/prisma/enums.js';

/** What every reader yields, whatever its format. Text is plain and decoded unless a field says otherwise. */
export type ImportRecord = SiteRecord | AuthorRecord | TagRecord | PostRecord | Notice;

export interface Origin {
  file: string;
  line?: number;
}

export interface SiteRecord {
  type: 'site';
  /** Set by Catchword's own export, whose keys already name their source and whose content is restored as it stands. */
  restore?: boolean;
  title?: string;
  description?: string;
  url?: string;
  language?: string;
  timeZone?: string;
  logoUrl?: string;
  iconUrl?: string;
  coverImageUrl?: string;
  accentColor?: string;
  copyright?: string;
  commenting?: Commenting;
  navigation?: MenuLink[];
  footerNavigation?: MenuLink[];
}

/** Not yet checked: the store leaves out a link that the API would refuse. */
export interface MenuLink {
  label?: string;
  url?: string;
}

export interface AuthorRecord {
  type: 'author';
  /** Made from the name when absent. */
  slug?: string;
  name: string;
  bio?: string;
  url?: string;
  avatarUrl?: string;
}

export interface TagRecord {
  type: 'tag';
  kind: TagKind;
  /** Made from the name when absent. */
  slug?: string;
  name: string;
  description?: string;
}

export interface PostRecord {
  type: 'post';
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
  /** Not yet sanitized. */
  body: { markdown: string } | { html: string };
  /** The source of an HTML body, kept beside it. */
  markdownSource?: string;
  /** Only an excerpt that a person wrote: it is public even when the body is not. */
  excerpt?: string;
  coverImageUrl?: string;
  coverImageAlt?: string;
  seoTitle?: string;
  seoDescription?: string;
  canonicalUrl?: string;
  noIndex?: boolean;
  isPinned?: boolean;
  /** A published post without one gets the time of its first import. */
  publishedAt?: Date;
  createdAt?: Date;
  updatedAt?: Date;
  authors: AuthorRecord[];
  tags: TagRecord[];
  comments: CommentRecord[];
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
