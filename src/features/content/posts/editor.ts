import { customSave } from '../../../core/custom/save.js';
import type { Parsed } from '../../../core/rules.js';
import { sortKey } from '../../../core/slug.js';
import type { Content } from '../history/content.js';
import type { Editor } from '../history/pending/editor.js';
import type { BodyColumns } from './body.js';
import { requireCoverAsset } from './cover.js';
import { type PostEdit, preparePostEdit, savePost } from './edit.js';
import { POSTS } from './entity.js';
import type { updatePostRules } from './rules.js';

export function contentOfBody({ markdown, html, autoExcerpt, readingMinutes }: BodyColumns): Content {
  return { '@markdown': markdown, '@html': html, '@auto_excerpt': autoExcerpt, '@reading_minutes': readingMinutes };
}

function bodyIn(content: Content): BodyColumns {
  const {
    '@markdown': markdown,
    '@html': html,
    '@auto_excerpt': autoExcerpt,
    '@reading_minutes': readingMinutes,
  } = content;
  return { markdown, html, autoExcerpt, readingMinutes } as BodyColumns;
}

export const postEditor: Editor<Parsed<typeof updatePostRules>> = {
  collection: POSTS,
  async prepare(context, input) {
    const { values, body, custom, keepsHtml } = await preparePostEdit(context, input);
    return {
      values,
      patch: custom.patch,
      derive({ current, live }): Content {
        const kept = [current, live].map(bodyIn).find(({ html }) => keepsHtml?.(html));
        return {
          ...(body && contentOfBody(kept ?? body)),
          ...(values.title !== undefined && { '@title_key': sortKey(values.title) }),
        };
      },
    };
  },
  async save(change, row, { values: { markdown: _markdown, html, ...values }, patch }, changes) {
    await requireCoverAsset(change.db, values.coverImageUrl as string | null | undefined);
    const custom = customSave(change.context, POSTS, 'update', patch);
    return savePost(change, row, {
      values: values as PostEdit['values'],
      body: html === undefined ? undefined : bodyIn(changes),
      custom,
    });
  },
};
