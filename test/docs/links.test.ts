import { existsSync, readFileSync } from 'node:fs';
import { basename, join, relative } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import MarkdownIt from 'markdown-it';
import { expect, it } from 'vitest';
import { headingIds } from '../../src/features/content/html/heading-ids.js';
import { PAGES, ROOT } from './pages.js';

const markdown = new MarkdownIt({ html: true }).use(headingIds);

function attributesOf(path: string, names: string): string[] {
  const html = markdown.render(readFileSync(path, 'utf8'));
  return [...html.matchAll(new RegExp(`<\\w[^>]*? (?:${names})="([^"]*)"`, 'g'))].map(([, value]) => value!);
}

function problemWith(link: string, page: string): string[] {
  const url = new URL(link, pathToFileURL(page));
  if (url.protocol !== 'file:') return [];
  const target = fileURLToPath(url);
  if (!existsSync(target) || relative(ROOT, target).startsWith('..')) return [`${link}: no such file`];
  const anchor = decodeURIComponent(url.hash.slice(1));
  const isMissing = anchor && target.endsWith('.md') && !attributesOf(target, 'id').includes(anchor);
  return isMissing ? [`${link}: no such heading`] : [];
}

it.each(PAGES)('%s links only to files and headings that exist', (name) => {
  const page = join(ROOT, name);
  expect(attributesOf(page, 'href|src').flatMap((link) => problemWith(link, page))).toEqual([]);
});

const manual = PAGES.filter((name) => name.startsWith('docs/') && name !== 'docs/README.md');

it('lists every page in the index', () => {
  const listed = attributesOf(join(ROOT, 'docs/README.md'), 'href').map((link) => join('docs', link));
  expect(manual.filter((name) => !listed.includes(name))).toEqual([]);
});

it('gives each page a file name of its own, which is its slug in the demo', () => {
  const names = manual.map((name) => basename(name));
  expect(names).toEqual([...new Set(names)]);
});

// Other pages also name the files of the reader's own project.
const aboutTheCode = ['CONTRIBUTING.md', ...manual.filter((name) => name.startsWith('docs/internals/'))];

it.each(aboutTheCode)('%s names only source files that exist', (name) => {
  const paths =
    readFileSync(join(ROOT, name), 'utf8').match(/(?<=`)(?:src|test|bench|scripts)\/\w[\w./-]*(?=`)/g) ?? [];
  expect(paths.filter((path) => !existsSync(join(ROOT, path)))).toEqual([]);
});
