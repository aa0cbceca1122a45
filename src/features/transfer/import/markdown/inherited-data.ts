import { lstatSync, readdirSync } from 'node:fs';
import { basename, dirname, join, parse, sep } from 'node:path';
import { type ReadOptions, readText, SourceData } from '../text/index.js';
import { type Doubt, MAX_FRONT_MATTER_LENGTH, readDocument, readSettings } from './front-matter.js';
import { inheritedState } from './hiding.js';
import { matchesPath, placeOf } from './list-files.js';
import type { Site } from './site.js';

const DATA_SYNTAXES = { json: 'JSON', yaml: 'YAML', yml: 'YAML', toml: 'TOML' } as const;
const INDEX_FILE = /^index(?:\.[\w-]+)?\.(?:md|markdown|mdown|html?)$/i;
const SCRIPT_EXTENSIONS = ['js', 'cjs', 'mjs', 'ts'];

/** What other files say about a post: Hugo's and Zola's section files, and Eleventy's data files. */
export interface InheritedData {
  /** The nearest last. */
  data: Record<string, unknown>[];
  /** Hugo's rules, each of which may name the pages that it is for. */
  cascade: SourceData[];
  isInHiddenSection: boolean;
  /** The folder of the Hugo leaf bundle that it is in. */
  bundle?: string;
  doubts: Doubt[];
}

const NOTHING: InheritedData = { data: [], cascade: [], isInHiddenSection: false, doubts: [] };

/** Gives a function that finds what a file inherits, and reads each folder once. */
export function inheritanceReader(site: Site, options: ReadOptions): (path: string) => Promise<InheritedData> {
  const top = site.eleventyRoot ?? site.base;
  const folders = new Map<string, Promise<InheritedData>>();

  function ofFolder(folder: string): Promise<InheritedData> {
    if (!(folder + sep).startsWith(top + sep) || folder === dirname(folder)) {
      return Promise.resolve({ ...NOTHING, cascade: site.config.mappings('cascade') });
    }
    const inherited = folders.get(folder) ?? readFolder(folder);
    folders.set(folder, inherited);
    return inherited;
  }

  async function readFolder(folder: string): Promise<InheritedData> {
    const above = await ofFolder(dirname(folder));
    return merge(
      above,
      await readSection(site, folder, options),
      await readData(site, join(folder, basename(folder)), options),
    );
  }

  return async (path) => {
    const { dir, name } = parse(path);
    const own = name === basename(dir) ? NOTHING : await readData(site, join(dir, name), options);
    const all = merge(await ofFolder(dir), own);
    const isHiddenByRule = all.cascade.some((rule) => hides(rule, placeOf(site, path)));
    return { ...all, isInHiddenSection: all.isInHiddenSection || isHiddenByRule };
  };
}

function merge(...parts: InheritedData[]): InheritedData {
  return {
    data: parts.flatMap(({ data }) => data),
    cascade: parts.flatMap(({ cascade }) => cascade),
    isInHiddenSection: parts.some(({ isInHiddenSection }) => isInHiddenSection),
    bundle: parts.find(({ bundle }) => bundle)?.bundle,
    doubts: parts.flatMap(({ doubts }) => doubts),
  };
}

async function readSection(site: Site, folder: string, options: ReadOptions): Promise<InheritedData> {
  const read = (name: string) => (isFile(join(folder, name)) ? readDocument(join(folder, name), options) : undefined);
  const sectionFile = await read('_index.md');
  const bundleFile = await read('index.md');
  const section = new SourceData(sectionFile?.data);
  const bundle = new SourceData(bundleFile?.data);
  const isBundle = site.layout === 'hugo' && site.eleventyRoot === undefined;
  return {
    data: [],
    cascade: section.mappings('cascade'),
    isInHiddenSection:
      [section.flag('draft'), section.flag('private'), bundle.flag('headless')].includes(true) ||
      (isBundle && inheritedState(bundle).status === 'DRAFT'),
    bundle: isLeafBundle(site, folder) ? folder : undefined,
    doubts: [sectionFile?.doubt, isBundle ? bundleFile?.doubt : undefined].filter((doubt) => doubt !== undefined),
  };
}

function isLeafBundle(site: Site, folder: string): boolean {
  if (site.generator !== 'hugo' || folder === site.base) return false;
  const indexes = readdirSync(folder).filter((name) => INDEX_FILE.test(name.replace(/^_/, '')));
  return indexes.length > 0 && !indexes.some((name) => name.startsWith('_'));
}

/** Hugo makes pages only of a leaf bundle's index files, one for each language. */
export function isBundleResource({ bundle }: InheritedData, path: string): boolean {
  return bundle !== undefined && !(dirname(path) === bundle && INDEX_FILE.test(basename(path)));
}

/** The data files whose names start with `stem`. Under other generators, a plain `stem.json` is only an attachment. */
async function readData(site: Site, stem: string, options: ReadOptions): Promise<InheritedData> {
  const found: InheritedData = { ...NOTHING, data: [], doubts: [] };
  for (const suffix of site.mayHaveDataFiles ? ['', '.11tydata'] : ['.11tydata']) {
    for (const [extension, syntax] of Object.entries(DATA_SYNTAXES)) {
      const file = `${stem}${suffix}.${extension}`;
      if (!isFile(file)) continue;
      const { data, doubt } = readSettings(await readText(file, options, MAX_FRONT_MATTER_LENGTH), syntax, {
        file,
        line: 1,
      });
      if (doubt) found.doubts.push(doubt);
      else found.data.push(data);
    }
  }
  for (const file of SCRIPT_EXTENSIONS.map((extension) => `${stem}.11tydata.${extension}`).filter(isFile)) {
    found.doubts.push({ origin: { file }, problem: 'A script, which is never run. Write its data as JSON.' });
  }
  return found;
}

/** A target that cannot be matched here counts as met. */
function hides(rule: SourceData, place: string): boolean {
  const path = rule.text('target.path') ?? '';
  const isForPages = /page|\*/.test(rule.text('target.kind') ?? 'page');
  const isForPlace = path === '' || /[{[?]/.test(path) || matchesPath(path, place.replace(/\.\w+$/, ''));
  const states = [rule, ...rule.mappings('params')].map(inheritedState);
  return (
    isForPages && isForPlace && states.some(({ status, visibility }) => status === 'DRAFT' || visibility !== 'PUBLIC')
  );
}

function isFile(path: string): boolean {
  return lstatSync(path, { throwIfNoEntry: false })?.isFile() ?? false;
}
