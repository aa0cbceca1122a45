import { renderComment } from '../../../content/html/index.js';
import type { PostRecord } from '../records.js';
import { isMapping, parseEmbeddedJson, SourceData } from '../text/index.js';
import { renderLexical } from './lexical.js';
import { renderMobiledoc } from './mobiledoc.js';

const GATE_START = /<!--\s*kg-gated-block:begin/;
const GATE_END = '<!--kg-gated-block:end-->';

/** The first usable form of a post's body, or undefined. Cards that were left out are added to `omitted`. */
export function readBody(post: SourceData, omitted: Set<string>): PostRecord['body'] | undefined {
  const html =
    post.text('html') ??
    usable(renderLexical(documentIn(post, 'lexical'), omitted)) ??
    usable(renderMobiledoc(documentIn(post, 'mobiledoc'), omitted));
  if (html !== undefined) return { html: withoutSiteAddress(withoutGatedBlocks(html, omitted)) };
  const markdown = post.text('markdown');
  if (markdown !== undefined) return { markdown: withoutSiteAddress(markdown) };
  const text = post.text('plaintext');
  return text === undefined ? undefined : { html: renderComment(text) };
}

/** Ghost exports its own address as a placeholder. Without it, a link is relative to the new site. */
export function withoutSiteAddress(text: string): string {
  return text.replace(/__GHOST_URL__\/?/g, '/');
}

function documentIn(post: SourceData, name: string): SourceData {
  const value = post.get(name);
  return new SourceData(isMapping(value) ? value : parseEmbeddedJson(post.text(name)));
}

function usable(html: string): string | undefined {
  return html.replaceAll('<p></p>', '').trim() === '' ? undefined : html;
}

/** A public post can hold blocks for members alone. Only comments mark them, and sanitizing would remove those. */
function withoutGatedBlocks(html: string, omitted: Set<string>): string {
  const [before = '', ...blocks] = html.split(GATE_START);
  const kept = blocks.map((block) => {
    const content = block.indexOf('-->') + '-->'.length;
    if (/\bnonMember:true\b/.test(block.slice(0, content))) return block.slice(content).replace(GATE_END, '');
    omitted.add('html (not for every reader)');
    const end = block.indexOf(GATE_END);
    return end === -1 ? '' : block.slice(end + GATE_END.length);
  });
  return before + kept.join('');
}
