import { slugify } from '../../../../core/slug.js';
import type { TagKind } from '../../../../generated/prisma/enums.js';
import { htmlToText } from '../../../content/html/index.js';
import { ImportError } from '../import-error.js';
import type { AuthorRecord, SiteRecord, TagRecord } from '../records.js';
import type { ReadOptions } from '../text/index.js';
import { type Element, metaOf, plainTextOf, readChannel, textOf } from './elements.js';
import { isMenu, Menus } from './menus.js';

export interface Attachment {
  url: string;
  alt: string;
  caption: string;
}

/** What a post may refer to, and the file may give only after it. */
export interface Survey {
  site: SiteRecord;
  /** By login. */
  authors: Map<string, AuthorRecord>;
  tags: TagRecord[];
  attachments: Map<string, Attachment>;
  imagesByPost: Map<string, Attachment[]>;
  menus: Menus;
}

export const TAXONOMIES: ReadonlyMap<string, TagKind> = new Map([
  ['category', 'CATEGORY'],
  ['post_tag', 'TAG'],
  ['tag', 'TAG'],
]);

const TERM_FIELDS = new Map([
  ['wp:category', { slug: 'wp:category_nicename', name: 'wp:cat_name', description: 'wp:category_description' }],
  ['wp:tag', { slug: 'wp:tag_slug', name: 'wp:tag_name', description: 'wp:tag_description' }],
  ['wp:term', { slug: 'wp:term_slug', name: 'wp:term_name', description: 'wp:term_description' }],
]);

/** A login may be an email address, whose domain is nobody's business. */
export function authorOf(login: string, displayName = ''): AuthorRecord {
  const name = displayName || login;
  const slug = login.includes('@') ? undefined : slugify(login);
  return { type: 'author', slug, name: name.replace(/^(\S+)@\S+\.\w+$/, '$1') };
}

/** The first of two passes. It also finds a broken file before any post is worked on. */
export async function surveyWxr(file: string, options: ReadOptions): Promise<Survey> {
  const survey: Survey = {
    site: { type: 'site' },
    authors: new Map(),
    tags: [],
    attachments: new Map(),
    imagesByPost: new Map(),
    menus: new Menus(),
  };
  const { site } = survey;
  let version: Element | undefined;
  let firstLine: number | undefined;

  // What is kept is copied, because a string cut from the file keeps its whole chunk in memory.
  for await (const element of readChannel(file, options)) {
    const { name, text } = element;
    firstLine ??= element.line;
    if (name === 'item') {
      const type = textOf(element, 'wp:post_type');
      if (type === 'attachment') addAttachment(survey, element);
      else if (isMenu(element)) survey.menus.add(element);
    } else if (name === 'wp:wxr_version') version = element;
    else if (name === 'title' || name === 'description' || name === 'language') site[name] = htmlToText(text);
    else if (name === 'wp:base_blog_url') site.url = text.trim() || site.url;
    else if (name === 'link' || name === 'wp:base_site_url') site.url ||= text.trim();
    else if (name === 'wp:author' || name === 'wp:wp_author') {
      const login = structuredClone(textOf(element, 'wp:author_login'));
      survey.authors.set(login, structuredClone(authorOf(login, plainTextOf(element, 'wp:author_display_name'))));
    } else addTerm(survey, element);
  }

  if (!version) {
    throw new ImportError({ file, line: firstLine ?? 1 }, 'This is no WordPress export: <wp:wxr_version> is missing.');
  }
  if (!/^1\.[0-2]$/.test(version.text.trim())) {
    const problem = `Expected WXR version 1.0, 1.1 or 1.2, found "${version.text.trim().slice(0, 20)}".`;
    throw new ImportError({ file, line: version.line }, problem);
  }
  return survey;
}

function addTerm({ tags, menus }: Survey, element: Element): void {
  const fields = TERM_FIELDS.get(element.name);
  const kind = TAXONOMIES.get(textOf(element, 'wp:term_taxonomy') || element.name.slice('wp:'.length));
  if (!fields || !kind) return;
  const slug = textOf(element, fields.slug);
  const description = plainTextOf(element, fields.description);
  const tag: TagRecord = structuredClone({
    type: 'tag',
    kind,
    slug,
    name: plainTextOf(element, fields.name),
    description,
  });
  tags.push(tag);
  menus.meetTerm(textOf(element, 'wp:term_id'), tag);
}

function addAttachment({ attachments, imagesByPost }: Survey, item: Element): void {
  const { id, parent, attachment } = structuredClone({
    id: textOf(item, 'wp:post_id'),
    parent: textOf(item, 'wp:post_parent'),
    attachment: {
      url: textOf(item, 'wp:attachment_url') || textOf(item, 'guid'),
      alt: htmlToText(metaOf(item).get('_wp_attachment_image_alt') ?? ''),
      caption: plainTextOf(item, 'excerpt:encoded'),
    },
  });
  attachments.set(id, attachment);
  if (!/\.(?:jpe?g|png|gif|webp|avif)(?:$|\?)/i.test(attachment.url)) return;
  const images = imagesByPost.get(parent);
  if (images) images.push(attachment);
  else imagesByPost.set(parent, [attachment]);
}
