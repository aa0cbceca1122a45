import { lstatSync } from 'node:fs';
import { join, parse } from 'node:path';
import { asFault } from '../import-error.js';
import { filesIn } from '../list-folder.js';
import type { Notice } from '../records.js';
import { fieldName, isMapping, type ReadOptions, readText, SourceData } from '../text/index.js';
import { type Doubt, MAX_FRONT_MATTER_LENGTH, readData, readDocument } from './front-matter.js';
import { MARKDOWN_FILE } from './list-files.js';
import type { Site } from './site.js';

/** Where Docusaurus, Jekyll, Eleventy, Hugo, Hexo and Astro keep them. */
const FOLDERS = ['', 'blog', '_data', 'data', 'source/_data', 'src/_data', 'src/data', 'src/content'];

/** Profiles by the key under which front matter names them, as `fieldName` spells it. */
export type AuthorProfiles = ReadonlyMap<string, SourceData>;

/** Reads `authors` in the site's configuration, a file `authors.yml`, or a folder `authors` with a file for each. */
export async function readAuthorFiles(
  site: Site,
  options: ReadOptions,
): Promise<{ profiles: AuthorProfiles; notices: Notice[] }> {
  const profiles = new Map<string, SourceData>();
  const notices: Notice[] = [];
  const addAll = (authors: unknown): void => {
    for (const [key, value] of isMapping(authors) || Array.isArray(authors) ? Object.entries(authors) : []) {
      const profile = new SourceData(typeof value === 'string' ? { name: value } : value);
      const id = Array.isArray(authors) ? profile.text('key', 'id', 'slug', 'username', 'shortname', 'name') : key;
      if (id) profiles.set(fieldName(id), profile);
    }
  };
  const read = async (file: string): Promise<unknown> => {
    const { data, doubt } = await readProfileFile(file, options).catch((error) => ({
      data: undefined,
      doubt: {
        origin: { file },
        problem: asFault(error)
          .message.slice(file.length)
          .replace(/^[:\d]* /, ''),
      },
    }));
    const reason = 'A file of authors is not understood';
    if (doubt) notices.push({ type: 'warning', origin: doubt.origin, reason, detail: doubt.problem });
    return data;
  };
  const isFolder = (...steps: string[]): boolean =>
    steps.every((_, end) =>
      lstatSync(join(site.root, ...steps.slice(0, end + 1)), { throwIfNoEntry: false })?.isDirectory(),
    );

  addAll(site.config.get('authors') ?? site.config.get('params.authors'));
  for (const steps of FOLDERS.map((folder) => folder.match(/[^/]+/g) ?? []).filter((steps) => isFolder(...steps))) {
    for (const file of await filesIn(join(site.root, ...steps), /^authors\.(?:ya?ml|json|toml)$/i)) {
      const data = await read(file);
      addAll(new SourceData(data).get('authors') ?? data);
    }
    for (const name of ['authors', '_authors'].filter((candidate) => isFolder(...steps, candidate))) {
      for (const file of await filesIn(join(site.root, ...steps, name), /\.(?:ya?ml|json|toml|md)$/i)) {
        const profile = new SourceData(await read(file));
        profiles.set(fieldName(profile.text('shortname') ?? parse(file).name), profile);
      }
    }
  }
  return { profiles, notices };
}

async function readProfileFile(file: string, options: ReadOptions): Promise<{ data?: unknown; doubt?: Doubt }> {
  if (MARKDOWN_FILE.test(file)) return readDocument(file, options);
  const text = await readText(file, options, MAX_FRONT_MATTER_LENGTH);
  return readData(text, /\.toml$/i.test(file) ? 'TOML' : 'YAML', { file, line: 1 });
}
