import type { MarkdownIt } from 'markdown-it';

const MAX_ID_LENGTH = 200;
const STATED_ID = /\{ ?#([\p{L}\p{N}_:.-]{1,200})(?: \.[\w-]{1,50}){0,10} ?\}$/u;

/** Gives each heading the id that GitHub and Hugo would, or the one stated as `{#id}`, so that links to it work. */
export function headingIds(parser: MarkdownIt): void {
  parser.core.ruler.push('heading_ids', ({ tokens }) => {
    const uses = new Map<string, number>();
    for (const [index, heading] of tokens.entries()) {
      if (heading.type !== 'heading_open') continue;
      const parts = tokens[index + 1]?.children ?? [];
      const last = parts.at(-1);
      const stated = last?.type === 'text' ? STATED_ID.exec(last.content) : null;
      if (last && stated) last.content = last.content.slice(0, stated.index).trimEnd();

      const text = parts
        .map(({ type, content, markup }) =>
          type === 'emoji' ? markup : ['text', 'code_inline', 'tex'].includes(type) ? content : '',
        )
        .join('');
      const id = stated?.[1] ?? idOf(text);
      const earlier = uses.get(id) ?? 0;
      uses.set(id, earlier + 1);
      if (id !== '') heading.attrSet('id', earlier === 0 ? id : `${id}-${earlier}`);
    }
  });
}

export function idOf(text: string): string {
  return text
    .slice(0, MAX_ID_LENGTH)
    .trim()
    .toLowerCase()
    .replace(/[^\p{L}\p{M}\p{N} _-]/gu, '')
    .replaceAll(' ', '-');
}
