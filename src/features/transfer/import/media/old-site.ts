import { realpath, stat } from 'node:fs/promises';
import { basename, dirname, join, relative, resolve, sep } from 'node:path';
import { ImportError } from '../import-error.js';
import { rootOf } from '../markdown/permalinks.js';
import { describeSite, findSite } from '../markdown/site.js';
import type { Source } from '../open-source.js';
import type { ReadOptions } from '../text/index.js';
import { decoded, IMAGE_FILE } from './addresses.js';

const DOWNLOAD =
  /\.(?:mp[34]|m4[abv]|og[agv]|opus|wav|flac|aac|webm|mov|vtt|pdf|epub|zip|gz|tgz|7z|docx?|xlsx?|pptx?|od[tsp]|rtf|txt|csv|gpx|ics)$/i;
const STATIC_FOLDERS = ['static', 'public', '.', 'assets', 'source', 'src'];
/** Stands for the site's host where the source does not name it. */
const NO_HOST = 'site.invalid';

/** A site's settings and code are never taken, even where a post links to them. */
export const isMediaFile = (path: string): boolean => IMAGE_FILE.test(path) || DOWNLOAD.test(path);

/** Where a post lay: its path on the site, and its Markdown file. */
export interface Page {
  path?: string | undefined;
  file?: string | undefined;
}

/** The site that is being moved: which addresses were its own, and where their files lie. */
export class OldSite {
  /** Set for Markdown. */
  folders?: { root: string; content: string };
  /** The path that the site lay under, with no slash at its end. */
  basePath = '';
  private url = new URL(`https://${NO_HOST}`);
  /** Nothing outside these is read. */
  private readonly named: string[] = [];
  private readonly uploads: string[] = [];
  rendered?: string;

  static async open(
    source: Source,
    flags: { media?: string[]; rendered?: string; siteUrl?: string },
    options: ReadOptions,
  ): Promise<OldSite> {
    const site = new OldSite();
    site.setUrl(flags.siteUrl);
    for (const folder of flags.media ?? []) site.uploads.push(await requireFolder(folder));
    if (flags.rendered !== undefined) site.rendered = await requireFolder(flags.rendered);
    const path = resolve(source.path);
    const isFolder = (await stat(path)).isDirectory();
    if (source.format === 'markdown') {
      const found = await findSite(isFolder ? path : dirname(path), options);
      site.folders = { root: found.root, content: found.base };
      site.setUrl(describeSite(found)?.url ?? found.config.text('url', 'baseurl'));
      site.basePath = rootOf(found)?.replace(/^\/?/, '/').replace(/\/$/, '') ?? site.basePath;
    } else if (isFolder) site.uploads.push(await realpath(path));
    if (site.rendered) site.uploads.push(site.rendered);
    site.named.push(...site.uploads, ...(isFolder ? [await realpath(path)] : []));
    return site;
  }

  setUrl(url: string | undefined): void {
    if (!url || this.host !== undefined || !/^https?:/i.test(url) || !URL.canParse(url)) return;
    this.url = new URL(url);
    this.basePath ||= this.url.pathname.replace(/\/$/, '');
  }

  get host(): string | undefined {
    return this.url.host === NO_HOST ? undefined : this.url.host;
  }

  /** As a browser would on that page. Undefined for what is no web address, such as `mailto:` or a bare fragment. */
  resolve(address: string, { path = '/' }: Page): URL | undefined {
    const base = this.url.origin + path.replace(/^\/*/, '/');
    const url = /^[^#?]/.test(address) && URL.canParse(address, base) ? new URL(address, base) : undefined;
    return url && /^https?:$/.test(url.protocol) ? url : undefined;
  }

  isOwn({ host }: URL): boolean {
    return host.replace(/^www\./, '') === this.url.host.replace(/^www\./, '');
  }

  withoutBase(path: string): string {
    return path.startsWith(`${this.basePath}/`) ? path.slice(this.basePath.length) : path;
  }

  /** The file that an address stands for, if one of the named folders has it. */
  async findMedia(address: string, url: URL, page: Page): Promise<string | undefined> {
    if (this.named.length === 0 || !isMediaFile(url.pathname)) return undefined;
    const path = this.withoutBase(decoded(url.pathname));
    const candidates: string[] = [];
    if (this.folders && page.file && this.isOwn(url)) {
      const { root, content } = this.folders;
      const paths = [path];
      if (isRelative(address)) {
        const written = decoded(address.replace(/[?#].*/s, ''));
        // Hexo keeps a post's files in a folder of its name. Zola and Astro have marks for the root.
        candidates.push(join(dirname(page.file), written), join(page.file.replace(/\.\w+$/, ''), written));
        paths.push(written.replace(/^[@~]\//, ''));
      }
      const own = this.withoutBase(decoded(page.path ?? '')).replace(/\/?$/, '/');
      if (own !== '/' && path.startsWith(own)) candidates.push(join(dirname(page.file), path.slice(own.length)));
      const folders = [...STATIC_FOLDERS.map((name) => join(root, name)), content];
      candidates.push(...paths.flatMap((one) => folders.map((folder) => join(folder, one))));
    }
    // WordPress serves its uploads from other hosts too.
    const dated = /\/\d{4}\/\d\d\/[^/]+$/.exec(path)?.[0];
    for (const folder of this.uploads) {
      const tails = ['uploads', 'content', 'images', basename(folder)].map((name) => after(path, `/${name}/`));
      const paths = [...(this.isOwn(url) ? [path, ...tails] : []), dated].filter((one) => one !== undefined);
      const originals = paths.map((one) => one.replace(/-\d+x\d+(?=\.\w+$)|\bsize\/w\d+(?:h\d+)?\//, ''));
      candidates.push(...[...paths, ...originals].map((one) => join(folder, one)));
    }
    return this.firstFile(candidates);
  }

  /** Links and `..` are resolved before the file's place is judged. One in or with a name such as `.git` is not read. */
  async firstFile(candidates: string[]): Promise<string | undefined> {
    for (const candidate of new Set(candidates.flatMap((one) => [one, one.normalize('NFC'), one.normalize('NFD')]))) {
      const real = await realpath(candidate).catch(() => undefined);
      if (real === undefined || isMediaFile(real) !== isMediaFile(candidate)) continue;
      const isInside = (folder: string): boolean =>
        real.startsWith(join(folder, sep)) &&
        !relative(folder, real)
          .split(sep)
          .some((name) => name.startsWith('.'));
      if (this.named.some(isInside) && (await stat(real)).isFile()) return real;
    }
    return undefined;
  }
}

export const isRelative = (address: string): boolean => !/^(?:[a-z][a-z\d+.-]*:|\/)/i.test(address);

function after(path: string, mark: string): string | undefined {
  return path.includes(mark) ? path.slice(path.indexOf(mark) + mark.length) : undefined;
}

async function requireFolder(path: string): Promise<string> {
  if ((await stat(path).catch(() => undefined))?.isDirectory()) return realpath(path);
  throw new ImportError({ file: path }, 'No such folder.');
}
