import type { Loss } from '../../../content/html/losses.js';
import { TEX } from '../../../content/html/tex.js';
import { fieldName, isRestrictingTag, RESTRICTED_PART, type SourceData } from '../text/index.js';
import { expandShortcode, readArguments } from './shortcodes.js';

// A tag stops at the next opener, and a span at the next backticks, so that unclosed ones are not scanned twice.
const TOKEN = new RegExp(
  [
    /^[ \t>]*(?<fence>`{3,}(?=[^`\n]*$)|~{3,})/,
    /(?<span>``[^\n]{1,500}?``|`[^`\n]+`)/,
    /\{\{(?<output>(?:(?!\{\{)[\s\S]){1,2000}?)\}\}/,
    /\{%(?<tag>(?:(?!\{%)[\s\S]){1,2000}?)%\}/,
    /(?<comment>\{# (?:(?!\{#)[\s\S]){0,5000}?#\}|\{::comment\}(?:(?!\{::)[\s\S]){0,5000}?\{:\/(?:comment)?\})/,
    /(?=\n?\{: ?#)(?<=^#{1,6} [^\n]{1,500})\n?\{: ?#(?<anchor>[\w-]{1,200}) ?\}(?=[ \t]*$)/,
    /(?<contents>(?:^(?:[*-]|1\.) [^\n]{1,80}\n)?\{: ?toc ?\})/,
    /\{:(?: ?(?:[.#][\w-]+(?![\w-])|[\w-]+=(?:"[^"\n]{0,200}"|'[^'\n]{0,200}'))){1,20} ?\}/,
    new RegExp(`(?<formula>${TEX.source})`),
  ]
    .map(({ source }) => source)
    .join('|'),
  'gm',
);
const RAW_MARKER = /^\{%-? ?(?:end)?raw ?-?%\}\n|\{%-? ?(?:end)?raw ?-?%\}/gm;
/** What the body of one of Hugo's inline shortcodes holds. */
const GO_STATEMENT = /^-? ?(?:(?:if|with|range|partial) [^."$]*[."$]|(?:else|end) ?-?$)/;
/** Blocks whose content is not read as a template. */
const VERBATIM_BLOCK = /^(?:raw|highlight|codeblock)$/;
/** Blocks of which only the generator knows whether, or how often, their text shows. */
const LOGIC_BLOCK = /^(?:comment|capture|for|tablerow|if|unless|case|macro)$/;
/** Doubled braces are common in a formula, but these are not. */
const TEMPLATE_IN_FORMULA = /\{%|\{\{[<%]|\{\{-? ?(?:site|page)\./;
const MAX_VALUE_LENGTH = 300;

export interface TemplateContext {
  site: SourceData;
  page: SourceData;
}

export interface PlainMarkdown {
  text: string;
  /** What only the site's own generator could have run. */
  warnings: Loss[];
  /** Whether the text holds something that the site may have hidden. */
  isDraft: boolean;
}

/** Turns the template syntax of Jekyll, Hugo, Zola and Eleventy into plain Markdown, leaving code and TeX as they are. */
export function expandTemplates(source: string, context: TemplateContext): PlainMarkdown {
  if (!/\{[{%:#]/.test(source)) return { text: source, warnings: [], isDraft: false };
  return new Expansion(source, context).run();
}

class Expansion {
  readonly #warnings = new Map<string, Loss>();
  #isDraft = false;
  readonly #tokens = new RegExp(TOKEN);
  readonly #unclosed = new Set<string>();
  readonly #variables = new Map<string, string>();

  constructor(
    private readonly source: string,
    private readonly context: TemplateContext,
  ) {}

  run(): PlainMarkdown {
    let text = '';
    let done = 0;
    for (let token = this.#tokens.exec(this.source); token; token = this.#tokens.exec(this.source)) {
      text += this.source.slice(done, token.index) + (this.#expand(token[0], token.groups ?? {}) ?? token[0]);
      done = this.#tokens.lastIndex;
    }
    return { text: text + this.source.slice(done), warnings: [...this.#warnings.values()], isDraft: this.#isDraft };
  }

  #expand(
    whole: string,
    { fence, span, output, tag, comment, anchor, contents, formula }: Record<string, string>,
  ): string | undefined {
    if (fence) {
      const start = this.#tokens.lastIndex;
      const end = new RegExp(`\\n[ \\t>]*${fence[0]}{${fence.length},}[ \\t]*(?=\\n|$)`, 'g');
      end.lastIndex = start;
      this.#tokens.lastIndex = end.test(this.source) ? end.lastIndex : this.source.length;
      return asWritten(whole + this.source.slice(start, this.#tokens.lastIndex));
    }
    if (span) return asWritten(span);
    if (anchor) return ` {#${anchor}}`;
    if (formula) {
      if (!TEMPLATE_IN_FORMULA.test(formula)) return formula;
      this.#tokens.lastIndex -= formula.length - 1;
      return formula.charAt(0);
    }
    if (comment ?? contents) return this.#leaveOut(whole);
    if (tag) return /^-?\s*#/.test(tag) ? this.#leaveOut(whole) : this.#call(tag.replace(/^-|-$/g, ''), whole);
    // What remains without a group is a list of kramdown's attributes, which holds no text.
    if (!output) return '';
    if (/^[<%]?\/\*/.test(output)) return asWritten(whole).replaceAll('<', '&lt;');
    if (/^[<%]/.test(output)) return this.#call(output.replace(/^[<%]|\/?[>%]$/g, ''), whole);
    if (GO_STATEMENT.test(output)) return this.#leaveOut(whole);
    return /^\s*[a-z_]+\(\s*(?:\w+\s*=|\))/.test(output) ? this.#call(output, whole) : this.#variable(output);
  }

  #call(call: string, whole: string): string | undefined {
    const [, slash, word, rest = ''] = /^(\/?)\s*([a-z][\w./-]*)\(?(.*?)\)?$/is.exec(call.trim()) ?? [];
    if (word === undefined) return undefined;
    const name = slash + word;
    const argument = readArguments(rest);
    const content = VERBATIM_BLOCK.test(name) || LOGIC_BLOCK.test(name) ? this.#takeBlock(name) : undefined;
    if (name === 'raw') return content?.replace(/^\n/, '') ?? '';
    if (name === 'highlight' && content !== undefined) return codeBlock(asWritten(content), argument('lang', 0));
    if (name === 'codeblock' && content !== undefined) {
      const title = rest.replace(/(?<!\S)\w+:(?!\/)\S*/g, '').trim();
      return `${title && `\n${title}\n`}${codeBlock(content, /\blang:([\w+#-]+)/.exec(rest)?.[1])}`;
    }
    if (name === 'assign') return this.#assign(rest) ?? this.#leaveOut(whole);
    if (content !== undefined) return this.#leaveOut(whole + content, 'A template block was left out with its text');
    if (name === 'param') return this.#lookUp(`page.${argument('name', 0)}`);
    if ((!slash && isRestrictingTag(name)) || LOGIC_BLOCK.test(name)) {
      this.#isDraft = true;
      return this.#leaveOut(
        whole,
        LOGIC_BLOCK.test(name) ? 'A template block has no end, so kept as a draft' : RESTRICTED_PART,
      );
    }
    return expandShortcode(name, argument) ?? (/^(?:\/|end)/.test(name) ? '' : this.#leaveOut(whole));
  }

  /** Only Liquid's own kinds of value: other text in double braces is as likely to be mathematics. */
  #variable(output: string): string | undefined {
    const [, literal, path] = /^-?\s*(?:["']([^"']*)["']\s*\||((?:site|page)\.[\w.-]+))/.exec(output) ?? [];
    if (path !== undefined) return this.#lookUp(path);
    const value = literal ?? this.#variables.get(output.replace(/^-|-$/g, '').trim());
    if (value === undefined && /^-?\s*[a-z_][\w.]+\s*(?:\||-?$)/i.test(output)) {
      this.#leaveOut(`{{${output}}}`, 'A template value is not known, and stays as it is written');
    }
    return value;
  }

  /** Only a plain text is worked out. */
  #assign(statement: string): '' | undefined {
    const [, name = '', value] = /^\s*([\w-]+)\s*=\s*(?:["']([^"']*)["']\s*$)?/.exec(statement) ?? [];
    this.#variables.delete(name);
    if (value === undefined || value.length > MAX_VALUE_LENGTH) return undefined;
    this.#variables.set(name, value);
    return '';
  }

  #lookUp(path: string): string {
    const [scope, ...names] = path.split('.').map(fieldName);
    const value = (scope === 'site' ? this.context.site : this.context.page).text(names.join('.'));
    if (value === undefined) return /^site\.(?:base)?url$/.test(path) ? '' : this.#leaveOut(`{{ ${path} }}`);
    // Repeating a long value could make a small file into a huge body.
    if (value.length > MAX_VALUE_LENGTH)
      this.#leaveOut(path, `A template value was cut to ${MAX_VALUE_LENGTH} characters`);
    return value.slice(0, MAX_VALUE_LENGTH);
  }

  /** The content of the block that has just opened, up to its own end. Undefined if it has none. */
  #takeBlock(name: string): string | undefined {
    if (this.#unclosed.has(name)) return undefined;
    const start = this.#tokens.lastIndex;
    const marks = new RegExp(
      String.raw`(?<end>\{%-?\s*end${name}\s*-?%\}|\{\{[<%]\s*/\s*${name}\s*[>%]\}\})|\{%-?\s*${name}\s`,
      'g',
    );
    marks.lastIndex = start;
    let depth = 1;
    for (const mark of this.source.matchAll(marks)) {
      if (mark.groups?.end) depth--;
      else if (LOGIC_BLOCK.test(name)) depth++;
      if (depth > 0) continue;
      this.#tokens.lastIndex = mark.index + mark[0].length;
      return this.source.slice(start, mark.index);
    }
    this.#unclosed.add(name);
    return undefined;
  }

  #leaveOut(detail: string, reason = 'Template code was left out'): '' {
    this.#warnings.set(detail, { reason, detail });
    return '';
  }
}

/** Code as its author meant it to show, without the marks that hid it from the generator. */
function asWritten(code: string): string {
  return code
    .replace(RAW_MARKER, '')
    .replace(/(\{\{[<%]?)\/\*/g, '$1')
    .replace(/\*\/([>%]?\}\})/g, '$1');
}

function codeBlock(code: string, language = ''): string {
  const longestRun = (code.match(/`+/g) ?? []).reduce((longest, run) => Math.max(longest, run.length), 2);
  const fence = '`'.repeat(longestRun + 1);
  // The closing tag's indentation is that of the list item which holds the block.
  const lastLine = code.slice(code.lastIndexOf('\n') + 1);
  const indent = lastLine.trim() === '' ? lastLine : '';
  return `\n${indent}${fence}${language}\n${code.replace(/^[ \t]*\n/, '').trimEnd()}\n${indent}${fence}\n`;
}
