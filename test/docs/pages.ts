import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import MarkdownIt from 'markdown-it';

export const ROOT = fileURLToPath(new URL('../..', import.meta.url));

const inDocs = readdirSync(join(ROOT, 'docs'), { recursive: true, encoding: 'utf8' }).map((name) => `docs/${name}`);
export const PAGES = [
  ...readdirSync(ROOT),
  ...inDocs,
  'examples/blog/README.md',
  'examples/catalogue/README.md',
  'bench/README.md',
].filter((path) => path.endsWith('.md') && existsSync(join(ROOT, path)));

export interface Block {
  /** Such as `docs/guides/paging.md:6`. */
  place: string;
  language: string;
  text: string;
}

export function blocksOf(page: string): Block[] {
  return new MarkdownIt()
    .parse(readFileSync(join(ROOT, page), 'utf8'), {})
    .filter(({ type }) => type === 'fence')
    .map(({ map, info, content }) => ({ place: `${page}:${map![0] + 1}`, language: info.trim(), text: content }));
}
