import { dirname, join } from 'node:path';
import { slugify } from '../../../../core/slug.js';
import type { Source } from '../open-source.js';
import type { PostRecord } from '../records.js';
import { storableSlug } from '../store/clean.js';

interface Target {
  file: string;
  path: string;
  language: string | undefined;
  isDraft: boolean;
}

/** A file, or the folder of a bundle, without what a link may leave out: the extension and a language. */
function stemOf(file: string, language?: string): string {
  const stem = file
    .normalize()
    .toLowerCase()
    .replace(/\.(?:md|markdown|mdown|mkdn?|mdx|html?)$|[\\/]+$/, '');
  const suffix = `.${language?.toLowerCase()}`;
  return (stem.endsWith(suffix) ? stem.slice(0, -suffix.length) : stem).replaceAll('\\', '/').replace(/\/_?index$/, '');
}

/** The path that each Markdown file's post gets. A link may point ahead, so this takes a reading of its own. */
export class PostFiles {
  private readonly byStem = new Map<string, Target[]>();
  private readonly byName = new Map<string, Target[]>();

  static async read(source: Source): Promise<PostFiles> {
    const files = new PostFiles();
    const unplaced = new Map<string, Target>();
    for await (const record of source.read()) {
      if (record.type !== 'post') continue;
      const { origin, language, status, title } = record;
      const file = source.locate(origin.file);
      const path = record.path ?? `/${storableSlug(record.slug) || slugify(title)}`;
      const target = structuredClone({ file, path, language, isDraft: status === 'DRAFT' });
      // Which of two posts gets a slug is settled later. No link is better than one to the wrong post.
      const rival = record.path === undefined && !target.isDraft ? unplaced.get(path) : undefined;
      if (rival) rival.path = target.path = '';
      else if (!target.isDraft) unplaced.set(path, target);
      for (const stem of new Set([stemOf(file), stemOf(file, language)])) {
        add(files.byStem, stem, target);
        const name = stem.slice(stem.lastIndexOf('/') + 1);
        for (const key of new Set([name, name.replace(/^\d{4}-\d\d-\d\d-/, '')])) add(files.byName, key, target);
      }
    }
    return files;
  }

  /** `byName` also takes the end of a file's path, as Hugo's `ref` and Jekyll's `post_url` do, if only one has it. */
  find(reference: string, from: PostRecord, file: string, folders: string[], byName: boolean): string | undefined {
    const starts = reference.startsWith('/') ? folders : [dirname(file), ...(byName ? folders : [])];
    let found = starts.map((folder) => this.byStem.get(stemOf(join(folder, reference)))).find(Boolean);
    if (!found && byName) {
      const parts = stemOf(reference).split('/').filter(Boolean);
      const named = this.byName.get(parts.pop() ?? '');
      found = named?.filter((target) => parts.every((part) => stemOf(target.file).includes(`/${part}/`)));
    }
    const [target, other] = found?.length === 1 ? found : (found ?? []).filter((one) => one.language === from.language);
    // A draft's path would give its title away.
    return !target || other || (target.isDraft && from.status !== 'DRAFT') ? undefined : target.path || undefined;
  }
}

function add(map: Map<string, Target[]>, key: string, target: Target): void {
  if (!map.get(key)?.push(target)) map.set(key, [target]);
}
