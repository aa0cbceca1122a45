import type { ImportRecord, PostRecord } from '../records.js';
import type { Translation } from './languages.js';
import { isSectionFile } from './post-path.js';

export const SECTION_FILE = 'A section file, which describes a list of posts';

interface Page {
  key: string;
  above: Page[];
  /** A section file, until it is known to be a page. */
  waiting?: PostRecord | undefined;
  hasPosts?: boolean;
}

/**
 * Puts each page below the nearest that is named as one of its folders: `docs/index.md`, `docs/_index.md` or `docs.md`.
 * Files are listed before the folders beside them, so a parent is met first.
 */
export class PageTree {
  private readonly pages = new Map<string, Page>();

  /** `isPartial` says that a part of the site is read, so a parent may lie outside it. */
  constructor(private readonly isPartial: boolean) {}

  /** Gives what is now known to be a post or page. */
  *add(post: PostRecord, { place, language = '' }: Translation): Iterable<PostRecord> {
    const parts = place.replace(/(?:\/_?index)?\.\w+$/i, '').split('/');
    const above = parts.flatMap((_, index) => this.pages.get(`${language} ${parts.slice(0, index).join('/')}`) ?? []);
    if (post.kind !== 'PAGE') {
      for (const page of above) page.hasPosts = true;
      return yield post;
    }
    const record = {
      ...post,
      parent: above.at(-1)?.key,
      keepsParent: (this.isPartial && above.length === 0) || undefined,
    };
    const page = { key: post.key, above, waiting: record };
    this.pages.set(`${language} ${parts.join('/')}`, page);
    if (!isSectionFile(place)) yield* release(page);
  }

  /** A section with no page below it is a page itself only if it has text and lists no posts. */
  *finish(): Iterable<ImportRecord> {
    for (const page of this.pages.values()) {
      if (!page.hasPosts && Object.values(page.waiting?.body ?? {}).some(Boolean)) yield* release(page);
    }
    for (const { waiting } of this.pages.values()) {
      if (waiting) yield { type: 'skipped', origin: waiting.origin, reason: SECTION_FILE };
    }
  }
}

function* release(page: Page): Iterable<PostRecord> {
  for (const one of [...page.above, page]) {
    if (one.waiting) yield one.waiting;
    one.waiting = undefined;
  }
}
