import type { Program } from 'estree';
import type { MdxJsxFlowElement, MdxJsxTextElement } from 'mdast-util-mdx';
import { element } from '../text/index.js';
import { expandShortcode } from './shortcodes.js';

export type JsxElement = MdxJsxFlowElement | MdxJsxTextElement;

/** The HTML that stands around an element's content. */
interface Tags {
  open: string;
  close: string;
  warning?: string;
}

const VOID_ELEMENT = /^(?:area|br|col|embed|hr|img|input|link|meta|source|track|wbr)$/;
/** Components that sites use in place of an element, with the same attributes. */
const ELEMENT_OF: ReadonlyMap<string, string> = new Map(
  Object.entries({ Image: 'img', Img: 'img', Picture: 'img', Video: 'video', Audio: 'audio', Link: 'a' }),
);
const REPLACED = 'An MDX component was replaced by plain HTML';

export function tagsFor(node: JsxElement, imports: ReadonlyMap<string, string>): Tags {
  const { name } = node;
  if (name === null) return { open: '', close: '' };
  const { attributes, hasCode } = readAttributes(node, imports);
  if (/^[a-z][a-z\d-]*$/.test(name)) {
    return { ...tagsOf(name, attributes), warning: hasCode ? 'An MDX attribute that is code was left out' : undefined };
  }

  const tag = ELEMENT_OF.get(name);
  const { src, to, href = to, id, videoid, alt, title } = attributes;
  if (tag === 'a' && href) return { ...tagsOf(tag, { href }), warning: REPLACED };
  if (tag && tag !== 'a' && src) {
    return { ...tagsOf(tag, tag === 'img' ? { src, alt, title } : { src, controls: '' }), warning: REPLACED };
  }
  const video = /^(?:YouTube|Vimeo)$/i.test(name) ? /^[\w-]+$/.exec(id ?? videoid ?? '')?.[0] : undefined;
  const player = video && expandShortcode(name.toLowerCase(), (key) => (key === 'id' ? video : title));
  if (player) return { open: player.trim(), close: '', warning: REPLACED };
  return { open: '', close: '', warning: 'An MDX component was left out, and what it holds was kept' };
}

/** The text of an expression that is only a string or a number. */
export function literalOf(program: Program | null | undefined): string | undefined {
  const [statement] = program?.body ?? [];
  const expression = statement?.type === 'ExpressionStatement' ? statement.expression : undefined;
  if (expression?.type === 'TemplateLiteral' && expression.expressions.length === 0) {
    return expression.quasis[0]?.value.cooked ?? undefined;
  }
  const value = expression?.type === 'Literal' ? expression.value : undefined;
  return typeof value === 'string' || typeof value === 'number' ? String(value) : undefined;
}

/** HTML ignores the slash of `<video />`, so every element that may hold content gets its end tag. */
function tagsOf(name: string, attributes: Record<string, string | undefined>): Tags {
  return { open: element(name, null, attributes), close: VOID_ELEMENT.test(name) ? '' : `</${name}>` };
}

function readAttributes(
  node: JsxElement,
  imports: ReadonlyMap<string, string>,
): { attributes: Record<string, string | undefined>; hasCode: boolean } {
  const attributes: Record<string, string | undefined> = {};
  let hasCode = false;
  for (const attribute of node.attributes) {
    if (attribute.type !== 'mdxJsxAttribute') {
      hasCode = true;
      continue;
    }
    const name = attribute.name === 'className' ? 'class' : attribute.name.toLowerCase();
    const { value } = attribute;
    const code = typeof value === 'object' ? value?.value.trim() : undefined;
    if (!/^[a-z][\w:-]*$/.test(name) || code === 'false') continue;
    if (typeof value !== 'object' || value === null || code === 'true') {
      attributes[name] = typeof value === 'string' ? value.replace(/\s*\n\s*/g, ' ') : '';
    } else if (name === 'style') {
      if (/display["']?\s*:\s*["']none/.test(value.value)) attributes.hidden = '';
    } else {
      attributes[name] = literalOf(value.data?.estree) ?? imports.get(code?.replace(/\.src$/, '') ?? '');
      hasCode ||= attributes[name] === undefined;
    }
  }
  return { attributes, hasCode };
}
