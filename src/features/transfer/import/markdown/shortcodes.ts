import { escapeHtml } from '../../../content/html/index.js';
import { element, figure, link } from '../text/index.js';
import { slugOfName } from './post-path.js';

/** Looks up an argument by its name, or else by its position. */
type Argument = (name: string, position?: number) => string | undefined;

const ARGUMENT = /(?:(?<![\w-])([\w-]+) ?= ?)?(?:"([^"]*)"|'([^']*)'|`([^`]*)`|([^\s,"'`]+))/g;

export function readArguments(source: string): Argument {
  const named = new Map<string, string>();
  const positional: string[] = [];
  for (const [, name, ...spellings] of source.matchAll(ARGUMENT)) {
    const value = spellings.find((spelling) => spelling !== undefined) ?? '';
    if (name) named.set(name, value);
    else positional.push(value);
  }
  return (name, position) => named.get(name) ?? (position === undefined ? undefined : positional[position]);
}

/** What a built-in shortcode of Hugo or Zola, or a tag of Jekyll or Hexo, stands for. Undefined for any other. */
export function expandShortcode(name: string, argument: Argument): string | undefined {
  const id = encodeURIComponent((argument('id', 0) ?? '').replace(/\p{Cs}/gu, ''));
  switch (name.replace(/_simple$/, '')) {
    case 'youtube':
      return player(`https://www.youtube-nocookie.com/embed/${id}`, argument('title') ?? 'YouTube video');
    case 'vimeo':
      return player(`https://player.vimeo.com/video/${id}`, argument('title') ?? 'Vimeo video');
    case 'x':
    case 'tweet':
    case 'twitter':
      return address(`https://x.com/${argument('user') ?? 'i'}/status/${argument('id', 1) ?? id}`);
    case 'instagram':
      return address(`https://www.instagram.com/p/${id}/`);
    case 'gist':
      return address(`https://gist.github.com/${gistPath(argument('url', 0) ?? '', argument('id', 1))}`);
    case 'figure':
      return captionedImage(argument);
    case 'details':
      return `<details>${element('summary', escapeHtml(argument('summary', 0) ?? 'Details'))}\n\n`;
    case '/details':
      return '\n\n</details>\n';
    case 'img':
    case 'asset_img':
      return hexoImage(wordsOf(argument));
    case 'post_link':
      return link(postAddress(argument('', 0) ?? ''), wordsOf(argument).slice(1).join(' ') || argument('', 0));
    case 'link':
      return hexoLink(wordsOf(argument)) ?? postAddress(argument('path', 0) ?? '');
    case 'ref':
    case 'relref':
    case 'post_path':
    case 'post_url':
      return postAddress(argument('path', 0) ?? '');
    default:
      return undefined;
  }
}

function wordsOf(argument: Argument): string[] {
  const words: string[] = [];
  for (let word = argument('', 0); word !== undefined; word = argument('', words.length)) words.push(word);
  return words;
}

/** Classes, the file, its size, then the title. */
function hexoImage(words: string[]): string | undefined {
  const index = words.findIndex((word) => /[./]/.test(word));
  const title = words
    .slice(index + 1)
    .join(' ')
    .replace(/^(?:\d+(?: |$)){1,2}/, '');
  return index === -1 ? undefined : element('img', null, { src: words[index], alt: title });
}

/** The text, then the address. Jekyll's tag of this name takes only a path. */
function hexoLink(words: string[]): string | undefined {
  const index = words.findIndex((word) => /^(?:https?:\/)?\//.test(word));
  const isHexo = index > 0 || /^https?:/.test(words[0] ?? '');
  return isHexo ? link(words[index], words.slice(0, index).join(' ') || words[1]) : undefined;
}

function player(src: string, title: string): string {
  return `${element('iframe', '', { src, title, width: '560', height: '315', allowfullscreen: '' })}\n`;
}

function address(url: string): string {
  return link(url, undefined);
}

/** Hugo gives the user and the id, Jekyll the id and then a file name, Zola the address. */
function gistPath(first: string, second: string | undefined): string {
  const path = first.replace('https://gist.github.com/', '');
  return second && /^[0-9a-f]+$/.test(second) ? `${path}/${second}` : path;
}

function captionedImage(argument: Argument): string {
  const caption = [argument('title'), argument('caption'), argument('attr')].filter(Boolean).join(' ');
  const image = element('img', null, { src: argument('src', 0), alt: argument('alt') ?? caption });
  const href = argument('link');
  return `${figure(href ? element('a', image, { href }) : image, escapeHtml(caption))}\n`;
}

/** Stands for the path of another file's post, which is known only when all have been read. */
export const REFERENCE = /\/@ref\/([\w%.~!*'()-]{1,2000});/g;

function postAddress(reference: string): string {
  const [path = '', fragment] = reference.split('#');
  if (/\.(?!(?:md|html)$)[a-z]\w{2,4}$/i.test(path)) return path.replace(/^\/?/, '/');
  return (path && `/@ref/${encodeURIComponent(path.replace(/\p{Cs}/gu, ''))};`) + (fragment ? `#${fragment}` : '');
}

/** For a file that the source does not have: `/` and the slug that its name gives. */
export function guessAddress(reference: string): string {
  const file = reference.replace(/(?:\/_?index)?\.(?:md|markdown|html)$|\/$/, '');
  const slug = slugOfName((file.split('/').at(-1) ?? '').replace(/^\d{4}-\d\d-\d\d-/, ''));
  return `/${slug}`;
}
