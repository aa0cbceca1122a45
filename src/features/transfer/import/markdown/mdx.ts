import { runInNewContext } from 'node:vm';
import type { Nodes, Parents } from 'mdast';
import { fromMarkdown } from 'mdast-util-from-markdown';
import { type MdxjsEsm, mdxFromMarkdown } from 'mdast-util-mdx';
import { mdxjs } from 'micromark-extension-mdxjs';
import { escapeHtml } from '../../../content/html/index.js';
import { TEX } from '../../../content/html/tex.js';
import { isRestrictingTag, RESTRICTED_PART } from '../text/index.js';
import { type JsxElement, literalOf, tagsFor } from './mdx-elements.js';
import type { PlainMarkdown } from './templates.js';

/** The parser has no budget of its own, and is many times slower than that of Markdown. */
const MAX_MDX_LENGTH = 200_000;
/** Its time grows with the square of a run of marks. Ordinary text takes a small part of this. */
const PARSE_TIME = { baseMs: 2000, charactersAMs: 10 };
const NOT_UNDERSTOOD = 'The MDX is not understood, so kept as a draft';

/** What sites add to MDX by plugins, and would be a syntax error without them: TeX, comments, ids and bare links. */
const NOT_JSX = new RegExp(
  String.raw`(?!\$\{)(?:${TEX.source})|<!--(?:(?!<!--)[\s\S])*?-->|\{#[\w.:-]+\}$|<https?://[^\s<>]+>`,
  'gm',
);
const METADATA_EXPORT = /^export\s+(?:const|let|var)\s+(?:meta|metadata|frontmatter|data|config|draft|published)\b/im;
const HIDING_KEY = /\b(?:draft|published|private|hidden|unlisted)\b["']?\s*[:=]/i;

/** Turns MDX into Markdown. Its code is parsed and never run, and the text around the code stays as written. */
export function convertMdx(source: string): PlainMarkdown {
  const asDraft = (detail: string): PlainMarkdown => ({
    text: source,
    warnings: [{ reason: NOT_UNDERSTOOD, detail }],
    isDraft: true,
  });
  if (source.length > MAX_MDX_LENGTH) return asDraft(`It is longer than the limit of ${MAX_MDX_LENGTH} characters.`);
  // The mask keeps every position, so the text itself is taken from the source.
  const masked = source.replace(NOT_JSX, (part) => part.replace(/[{}<]/g, '%'));
  try {
    const parse = (): Parents => fromMarkdown(masked, { extensions: [mdxjs()], mdastExtensions: [mdxFromMarkdown()] });
    const timeout = PARSE_TIME.baseMs + Math.ceil(source.length / PARSE_TIME.charactersAMs);
    // Only for its timeout, which can stop synchronous work. Nothing from the file is run.
    const tree: Parents = runInNewContext('parse()', { parse }, { timeout });
    return new Conversion(source).run(tree);
  } catch (error) {
    // The parser names the place of a syntax error, and nesting without end overflows the stack.
    if (Object(error).code === 'ERR_SCRIPT_EXECUTION_TIMEOUT') return asDraft('It takes too long to parse.');
    if (error instanceof RangeError) return asDraft('It nests too deeply.');
    if (error instanceof Error && 'ruleId' in error) return asDraft(String(error));
    throw error;
  }
}

class Conversion {
  readonly #result: PlainMarkdown = { text: '', warnings: [], isDraft: false };
  /** The path of each default import, by its name: images are often imported. */
  readonly #imports = new Map<string, string>();

  constructor(private readonly source: string) {}

  run(root: Parents): PlainMarkdown {
    for (const node of root.children) if (node.type === 'mdxjsEsm') this.#readModule(node);
    this.#result.text = this.#blocks(root);
    return this.#result;
  }

  #convert(node: Nodes): string {
    switch (node.type) {
      case 'mdxjsEsm':
        return '';
      case 'mdxFlowExpression':
      case 'mdxTextExpression': {
        const literal = literalOf(node.data?.estree);
        if (literal !== undefined) return escapeHtml(literal);
        // Docusaurus states a heading's id in a comment.
        const id = /^\s*\/\* (#[\w.:-]+) \*\/\s*$/.exec(node.value)?.[1];
        if (id && this.#endsHeading(node)) return `{${id}}`;
        this.#warn('MDX code or a comment was left out', this.#written(node));
        return '';
      }
      case 'mdxJsxFlowElement':
      case 'mdxJsxTextElement':
        return this.#element(node);
      default:
        return 'children' in node ? this.#spliced(node.children, startOf(node), endOf(node)) : this.#written(node);
    }
  }

  #element(node: JsxElement): string {
    const [first] = node.children;
    const opening = this.source.slice(startOf(node), first ? startOf(first) : endOf(node)).trim();
    const { open, close, warning } = tagsFor(node, this.#imports);
    if (warning) this.#warn(warning, opening);
    if (isRestrictingTag(node.name ?? '')) {
      this.#warn(RESTRICTED_PART, opening);
      this.#result.isDraft = true;
    }
    if (first === undefined) return open + close;
    if (node.type === 'mdxJsxTextElement') {
      return open + this.#spliced(node.children, startOf(first), endOf(node.children.at(-1) ?? first)) + close;
    }
    // Markdown reads what an HTML element holds only after a blank line.
    const parts = [open, this.#blocks(node), close].filter(Boolean);
    return parts.join('\n\n').replaceAll('\n', `\n${this.#marginOf(node)}`);
  }

  /** MDX lets blocks be indented at will, where Markdown would take them for code. */
  #blocks({ children }: Parents): string {
    const blocks = children.map((child) => {
      const margin = this.#marginOf(child);
      const [first, ...others] = this.#convert(child).split('\n');
      return [first, ...others.map((line) => withoutMargin(line, margin))].join('\n');
    });
    return blocks.filter((block) => block.trim() !== '').join('\n\n');
  }

  #spliced(children: Nodes[], start: number, end: number): string {
    let text = '';
    let done = start;
    for (const child of children) {
      text += this.source.slice(done, startOf(child)) + this.#convert(child);
      done = endOf(child);
    }
    return text + this.source.slice(done, end);
  }

  #readModule(node: MdxjsEsm): void {
    const statements = node.data?.estree?.body ?? [];
    for (const { specifiers, source } of statements.filter((statement) => statement.type === 'ImportDeclaration')) {
      const name = specifiers.find(({ type }) => type === 'ImportDefaultSpecifier')?.local.name;
      if (name) this.#imports.set(name, String(source.value));
    }
    if (statements.every(({ type }) => type === 'ImportDeclaration')) return;
    const code = this.#written(node);
    const mayHide = METADATA_EXPORT.test(code) && HIDING_KEY.test(code);
    this.#result.isDraft ||= mayHide;
    this.#warn(mayHide ? NOT_UNDERSTOOD : 'MDX code or a comment was left out', code.slice(code.search(/^export/m)));
  }

  /** What starts each further line of a block: its indentation, and the marks of the quotes around it. */
  #marginOf(node: Nodes): string {
    const column = node.position?.start.column ?? 1;
    const before = this.source.slice(Math.max(0, startOf(node) - Math.min(column - 1, 400)), startOf(node));
    return before.slice(before.lastIndexOf('\n') + 1).replace(/[^>\t]/g, ' ');
  }

  #endsHeading(node: Nodes): boolean {
    const line = this.source.slice(startOf(node) - (node.position?.start.column ?? 1) + 1, endOf(node) + 1);
    return /^#{1,6} .*\}\n?$/.test(line);
  }

  #written(node: Nodes): string {
    return this.source.slice(startOf(node), endOf(node));
  }

  #warn(reason: string, detail: string): void {
    this.#result.warnings.push({ reason, detail });
  }
}

function startOf({ position }: Nodes): number {
  return position?.start.offset ?? 0;
}

function endOf({ position }: Nodes): number {
  return position?.end.offset ?? 0;
}

function withoutMargin(line: string, margin: string): string {
  let length = 0;
  while (length < margin.length && line[length] === margin[length]) length++;
  return line.slice(length);
}
