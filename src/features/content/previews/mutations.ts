import type { Builder } from '../../../graphql/builder.js';
import { mutation } from '../../../graphql/mutation.js';
import { createPreviewToken, DEFAULT_MINUTES, MAX_MINUTES, previewRules } from './create.js';

export function addPreviewMutations(builder: Builder): void {
  mutation(builder, 'previewTokenCreate', {
    description:
      'Makes a short-lived token that shows one post or entry with its pending changes, and otherwise only what is public. For one that is closed the caller must also hold the permission to read it, such as `posts:read`.',
    access: 'drafts:read',
    input: (t) => ({
      id: t.id({ description: 'The post or entry to show.' }),
      postId: t.id({ description: 'The same as `id`, for a post.' }),
      minutes: t.int({ description: `How long it lasts: 1 to ${MAX_MINUTES}, by default ${DEFAULT_MINUTES}.` }),
    }),
    rules: previewRules,
    run: createPreviewToken,
    payload: (t) => ({
      token: t.exposeString('token', { description: 'Send it as `Authorization: Bearer`.' }),
      expiresAt: t.expose('expiresAt', { type: 'DateTime', description: 'When it stops working.' }),
    }),
  });
}
