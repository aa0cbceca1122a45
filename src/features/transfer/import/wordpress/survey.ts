import { slugify } from '../../../../core/slug.js';
import type { TagKind } from '../../../../generated/prisma/enums.js';
import { htmlToText } from '../../../content/html/index.js';
import { ImportError } from '../import-error.js';
import type { AuthorRecord, SiteRecord, TagRecord } from '../records.js';
import type { ReadOptions } from '../text/index.js';
import { placeTerms, termPatterns } from './addresses.js';
import { findRestriction } from './body.js';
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
  /** Each with its id, until it has been given its address. */
  terms: Map<TagRecord, string>;
  /** Whether published posts have addresses such as `/?p=12`. */
  hasPlainLinks: boolean;
  /** The addresses of published posts and pages, by id. */
  links: Map<string, string>;
  attachments: Map<string, Attachment>;
  imagesByPost: Map<string, Attachment[]>;
  /** The content of synced patterns, by id. */
  patterns: Map<string, string>;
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
export async function surveyWxr(files: string[], options: ReadOptions): Promise<Survey> {
  const survey: Survey = {
    site: { type: 'site' },
    authors: new Map(),
    tags: [],
    terms: new Map(),
    hasPlainLinks: false,
    links: new Map(),
    attachments: new Map(),
    imagesByPost: new Map(),
    patterns: new Map(),
    menus: new Menus(),
  };
  for (const file of files) {
    const site = await surveyFile(survey, file, options);
    const [known, given] = [survey.site.url, site.url].map((url) => url?.replace(/^https?:\/\/(?:www\.)?|\/$/gi, ''));
    // Ids are unique only within a site.
    if (known && given && known !== given) {
      throw new ImportError({ file }, `This file is of ${given}, and another of ${known}. Import each site by itself.`);
    }
    survey.site = { ...site, ...survey.site };
  }
  survey.tags = placeTerms(survey.terms, survey.site, survey.hasPlainLinks);
  for (const [index, id] of [...survey.terms.values()].entries())
    survey.menus.meetTerm(id, survey.tags[index] as TagRecord);
  survey.terms.clear();
  survey.site.pathPatterns = termPatterns(survey.site);
  return survey;
}

async function surveyFile(survey: Survey, file: string, options: ReadOptions): Promise<SiteRecord> {
  const site: SiteRecord = { type: 'site' };
  let version: Element | undefined;
  let firstLine: number | undefined;

  // What is kept is copied, because a string cut from the file keeps its whole chunk in memory.
  for await (const element of readChannel(file, options)) {
    const { name, text } = element;
    firstLine ??= element.line;
    if (name === 'item') {
      const type = textOf(element, 'wp:post_type');
      if (type === 'attachment') addAttachment(survey, element);
      else if (type === 'wp_block') addPattern(survey, element);
      else if (type === 'guest-author') addGuestAuthor(survey, element);
      else if (isMenu(element)) survey.menus.add(element, file);
      else if (type === 'post' || type === 'page') addLink(survey, element);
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
  return site;
}

function addLink(survey: Survey, item: Element): void {
  if (textOf(item, 'wp:status') !== 'publish') return;
  const link = textOf(item, 'link');
  survey.hasPlainLinks ||= textOf(item, 'wp:post_type') === 'post' && link.includes('?p=');
  // A post that is kept as a draft must not give its title away.
  if (link === '' || link.includes('?') || findRestriction(textOf(item, 'content:encoded'))) return;
  survey.links.set(...structuredClone<[string, string]>([textOf(item, 'wp:post_id'), link]));
}

/** WordPress shows a pattern only if it is published and has no password. */
function addPattern({ patterns }: Survey, item: Element): void {
  if (textOf(item, 'wp:status') !== 'publish' || textOf(item, 'wp:post_password') !== '') return;
  patterns.set(...structuredClone<[string, string]>([textOf(item, 'wp:post_id'), textOf(item, 'content:encoded')]));
}

/** Co-Authors Plus keeps an author who has no account as a post. */
function addGuestAuthor({ authors }: Survey, item: Element): void {
  const meta = metaOf(item);
  const login = meta.get('cap-user_login') || textOf(item, 'wp:post_name').replace(/^cap-/, '');
  const author = authorOf(login, htmlToText(meta.get('cap-display_name') ?? '') || plainTextOf(item, 'title'));
  const profile = { bio: htmlToText(meta.get('cap-description') ?? ''), url: meta.get('cap-website') };
  authors.set(structuredClone(login), structuredClone({ ...author, ...profile }));
}

function addTerm({ terms }: Survey, element: Element): void {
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
    parent: textOf(element, 'wp:category_parent') || textOf(element, 'wp:term_parent') || undefined,
  });
  terms.set(tag, structuredClone(textOf(element, 'wp:term_id')));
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
  // Each file of a split export may repeat it.
  if (id !== '' && attachments.get(id)?.url === attachment.url) return;
  attachments.set(id, attachment);
  if (!/\.(?:jpe?g|png|gif|webp|avif)(?:$|\?)/i.test(attachment.url)) return;
  const images = imagesByPost.get(parent);
  if (images) images.push(attachment);
  else imagesByPost.set(parent, [attachment]);
}
