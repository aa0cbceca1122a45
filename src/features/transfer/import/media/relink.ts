import { relative } from 'node:path';
import { ADDRESS_KEY, ASSETS_PATH } from '../../../assets/addresses.js';
import { ContentLimitError, MAX_BODY_LENGTH } from '../../../content/html/index.js';
import { guessAddress, REFERENCE } from '../markdown/shortcodes.js';
import type { Source } from '../open-source.js';
import type { AuthorRecord, ImportRecord, MenuItem, Notice, Origin, PostRecord } from '../records.js';
import type { StoreContext } from '../store/context.js';
import type { ReadOptions } from '../text/index.js';
import { findShortcodes } from '../wordpress/body.js';
import { decoded, rewriteBody } from './addresses.js';
import { Broken } from './broken.js';
import type { Downloads } from './downloads.js';
import { MediaFiles } from './media-files.js';
import { isMediaFile, isRelative, type OldSite, type Page } from './old-site.js';
import { PostFiles } from './post-files.js';
import { readRendered } from './rendered.js';

const ASSET = new RegExp(`^${ASSETS_PATH}/${ADDRESS_KEY}/`);
const ABOUT_TEMPLATE = /^(?:Template code|A template|MDX code|An MDX .* left out|A block that only)/;

export interface Move {
  source: Source;
  site: OldSite;
  /** Tells the source's addresses from another's, if it names no host. */
  name: string;
  options: ReadOptions;
  downloads: Downloads | undefined;
  selector: string | undefined;
}

interface Holder extends Page {
  origin: Origin;
}

/** Points a source's records at assets and at paths here, on their way from the reader to the store. */
export class Relinker {
  readonly broken: Broken;
  private readonly files: MediaFiles;
  private postFiles?: PostFiles;

  constructor(
    private readonly context: StoreContext,
    private readonly move: Move,
  ) {
    this.broken = new Broken(context, move.source, move.options);
    this.files = new MediaFiles(context, move.downloads);
  }

  async *relink(records: AsyncIterable<ImportRecord>, origin: Origin): AsyncGenerator<ImportRecord> {
    const { site, source, selector } = this.move;
    const whole = { origin, file: site.folders && `${site.folders.root}/index.md` };
    // They come before their post, and do not hold for a body that the generator built.
    let templates: Notice[] = [];
    const flush = async (): Promise<void> => {
      for (const notice of templates.splice(0)) {
        this.context.notify(notice);
        await this.broken.add(notice.origin, notice.reason, notice.detail ?? '');
      }
    };
    for await (const record of records) {
      if (record.type === 'warning' && ABOUT_TEMPLATE.test(record.reason)) templates.push(record);
      else if (record.type === 'post' && !record.entryType) {
        // A draft is not built, and a page at its path is another's.
        const built = site.rendered && record.status !== 'DRAFT' ? await readRendered(site, record, selector) : {};
        if (built.notice) yield built.notice;
        if (built.html !== undefined) templates = [];
        await flush();
        const post =
          built.html === undefined ? record : { ...record, body: { html: built.html }, markdownSource: undefined };
        yield await this.post(post, site.folders && source.locate(record.origin.file));
      } else if (record.type === 'site') {
        site.setUrl(record.url);
        yield await this.pictures(record, whole);
      } else if (record.type === 'menu') {
        this.checkMenu(record.items, record.origin);
        yield record;
      } else yield record.type === 'author' || record.type === 'tag' ? await this.pictures(record, whole) : record;
    }
    await flush();
  }

  private checkMenu(items: MenuItem[], origin: Origin): void {
    const { site } = this.move;
    for (const { url: written = '', link, children = [] } of items) {
      const url = link ? undefined : site.resolve(written, {});
      const isInside = url && site.isOwn(url) && url.pathname.startsWith(`${site.basePath}/`);
      const isHome = url?.pathname === `${site.basePath}/` && !url.search;
      if (isInside && !isHome) this.broken.expect(origin, written, url, true);
      this.checkMenu(children, origin);
    }
  }

  private async post(post: PostRecord, file: string | undefined): Promise<PostRecord> {
    const { origin, path, coverImageUrl, coverImageCaption } = post;
    const holder = { origin, path, file };
    const cover = coverImageUrl && (await this.media(coverImageUrl, holder, true, coverImageCaption));
    if (coverImageCaption && !cover) {
      const reason = "The cover image's caption was left out";
      this.context.notify({ type: 'warning', origin, reason, detail: coverImageCaption });
    }
    const authors: AuthorRecord[] = [];
    for (const author of post.authors) authors.push(await this.pictures(author, holder));
    return { ...post, authors, coverImageUrl: cover || coverImageUrl, body: await this.body(post, holder) };
  }

  private async body(post: PostRecord, holder: Holder): Promise<PostRecord['body']> {
    const { body } = post;
    const given = 'html' in body ? body.html : body.markdown;
    // Storing refuses a body that is past a limit, and says why.
    if (given.length > MAX_BODY_LENGTH) return body;
    for (const shortcode of this.move.source.format === 'wordpress' ? findShortcodes(given) : []) {
      await this.broken.add(post.origin, 'A shortcode stays as text', shortcode);
    }
    const references = new Map<string, string>();
    const text = holder.file ? await this.resolveReferences(given, post, holder.file, references) : given;
    const seen = new Map<string, string | undefined>();
    return rewriteBody('html' in body ? { html: text } : { markdown: text }, async (address, isEmbedded) => {
      const key = `${isEmbedded} ${address}`;
      if (!seen.has(key)) {
        const isFile = isEmbedded || isMediaFile(address.replace(/[?#].*/s, ''));
        const written = references.get(address.replace(/#.*/s, ''));
        seen.set(
          key,
          await (isFile ? this.media(address, holder, isEmbedded) : this.link(address, post, holder, written)),
        );
      }
      return seen.get(key);
    }).catch((error: unknown) => {
      if (error instanceof ContentLimitError) return body;
      throw error;
    });
  }

  /** Notes in `written` what each path was made from. */
  private async resolveReferences(
    text: string,
    post: PostRecord,
    file: string,
    written: Map<string, string>,
  ): Promise<string> {
    const { basePath } = this.move.site;
    let [result, done] = ['', 0];
    for (const { 0: whole, 1: encoded = '', index } of text.matchAll(REFERENCE)) {
      const reference = decoded(encoded);
      const found = await this.findPost(reference, post, file, true);
      const path =
        found?.replace(/[ ()"<>]/g, (mark) => `%${mark.charCodeAt(0).toString(16)}`) ?? guessAddress(reference);
      // A template may have put the site's base before the tag, and the path has it already.
      const before = text.slice(done, index).replace(/\/$/, '');
      result += (found && basePath && before.endsWith(basePath) ? before.slice(0, -basePath.length) : before) + path;
      done = index + whole.length;
      written.set(path, reference);
    }
    return result + text.slice(done);
  }

  private async findPost(
    reference: string,
    from: PostRecord,
    file: string,
    byName: boolean,
  ): Promise<string | undefined> {
    const { source, site } = this.move;
    this.postFiles ??= await PostFiles.read(source);
    return this.postFiles.find(reference.replace(/^@\//, '/'), from, file, Object.values(site.folders ?? {}), byName);
  }

  private async link(
    address: string,
    post: PostRecord,
    holder: Holder,
    written = address,
  ): Promise<string | undefined> {
    const { site } = this.move;
    let url = site.resolve(address, holder);
    if (!url || !site.isOwn(url)) return undefined;
    const isAbsolute = /^(?:https?:)?\/\//i.test(address);
    if (isAbsolute && !`${url.pathname}/`.startsWith(`${site.basePath}/`)) return undefined;
    const namesFile = /\.(?:md|markdown|mdx)$/i.test(url.pathname);
    let isKnown = !isRelative(address) || (holder.path !== undefined && !namesFile);
    if (holder.file && !isAbsolute && (namesFile || isRelative(address))) {
      const path = await this.findPost(decoded(address.replace(/[?#].*/s, '')), post, holder.file, false);
      if (path) url = site.resolve(path + url.search + url.hash, holder) ?? url;
      isKnown ||= path !== undefined;
    }
    this.broken.expect(holder.origin, written, url, post.status === 'PUBLISHED');
    // Two slashes would name a host.
    const changed = url.pathname.replace(/^\/+/, '/') + url.search + url.hash;
    return isKnown && decoded(changed) !== decoded(address) ? changed : undefined;
  }

  private async media(
    address: string,
    holder: Holder,
    isEmbedded: boolean,
    caption?: string,
  ): Promise<string | undefined> {
    const { site, name } = this.move;
    const url = site.resolve(address, holder);
    if (!url || ASSET.test(url.pathname)) return undefined;
    const isOwn = site.isOwn(url);
    const file = await site.findMedia(address, url, holder);
    // A link to someone else's file is only a link.
    const isWanted = isOwn || isEmbedded;
    const beside = holder.file && site.folders && isRelative(address) && relative(site.folders.root, holder.file);
    const place = beside ? `${beside} ${address}` : url.pathname + url.search;
    const { address: stored, problem } = await this.files.take({
      identity: `${isOwn ? (site.host ?? name) : url.host} ${place}`,
      file,
      url: isWanted && (!isOwn || site.host) ? url : undefined,
      caption,
    });
    if (problem) await this.broken.add(holder.origin, 'A file could not be stored', address, problem);
    else if (!stored && isWanted) {
      const reason = /^(?:https?:)?\/\//i.test(address)
        ? 'A file is still on its old host. --media or --fetch-media brings it'
        : 'A file is missing. --media names a folder to look in';
      await this.broken.add(holder.origin, reason, address);
    }
    return stored && stored + url.hash;
  }

  private async pictures<Item extends object>(item: Item, holder: Holder): Promise<Item> {
    const changed: Record<string, string> = {};
    for (const [name, value] of Object.entries(item)) {
      const isPicture = typeof value === 'string' && /^(?:avatar|logo|icon|coverImage|image)Url$/.test(name);
      const stored = isPicture && (await this.media(value, holder, true));
      if (stored) changed[name] = stored;
    }
    return { ...item, ...changed };
  }
}
