declare module 'markdown-it-footnote' {
  import type { MarkdownIt } from 'markdown-it';

  export default function footnotes(parser: MarkdownIt): void;
}

declare module 'markdown-it-container' {
  import type { MarkdownIt } from 'markdown-it';

  export default function container(
    parser: MarkdownIt,
    name: string,
    options: { validate(info: string): boolean },
  ): void;
}

declare module 'markdown-it-emoji/lib/data/full.mjs' {
  const emojiByName: Record<string, string>;
  export default emojiByName;
}
