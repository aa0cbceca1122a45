import type { MarkdownIt, StateCore, StateInline } from 'markdown-it';
import emojiByName from 'markdown-it-emoji/lib/data/full.mjs';

const TASK = /^\[([ xX])\](?=[ \t]+\S)/;
const EMOJI = /(?<![\p{L}\p{N}]):([\w+-]{1,50}):(?![\p{L}\p{N}])/uy;

/** `- [x] done` becomes a checkbox, with the classes that GitHub gives it. The kept plugins need Node 22. */
export function taskLists(parser: MarkdownIt): void {
  parser.core.ruler.after('block', 'task_lists', ({ tokens }: StateCore) => {
    for (const [index, item] of tokens.entries()) {
      const text = item.type === 'list_item_open' && tokens[index + 1]?.type === 'paragraph_open' && tokens[index + 2];
      const mark = text && TASK.exec(text.content)?.[1];
      if (!text || !mark) continue;
      item.attrSet('class', 'task-list-item');
      text.content = text.content.replace(TASK, `<input type="checkbox"${mark === ' ' ? '' : ' checked'}>`);
    }
  });
}

/** `:tada:` becomes its emoji. The package's own rule would also find one in `10:100:20` or an IPv6 address. */
export function emoji(parser: MarkdownIt): void {
  parser.inline.ruler.push('emoji', (state: StateInline, silent: boolean): boolean => {
    if (state.src[state.pos] !== ':') return false;
    EMOJI.lastIndex = state.pos;
    const [mark = '', name = ''] = EMOJI.exec(state.src) ?? [];
    if (!Object.hasOwn(emojiByName, name) || state.pos + mark.length > state.posMax) return false;
    if (!silent) Object.assign(state.push('emoji', '', 0), { content: emojiByName[name], markup: name });
    state.pos += mark.length;
    return true;
  });
  parser.renderer.rules.emoji = (tokens, index) => tokens[index]?.content ?? '';
}
