import type { Builder } from '../../../graphql/builder.js';
import { mutation } from '../../../graphql/mutation.js';
import { createPreviewToken, DEFAULT_MINUTES, MAX_MINUTES, previewRules } from './create.js';

export function addPreviewMutations(builder: Builder): void {
  mutation(builder, 'previewTokenCreate', {
    description:
      'Makes a short-lived token that shows one post, and otherwise only what is public. For a `MEMBERS` post the caller must also hold `posts:read`.',
    access: 'drafts:read',
    input: (t) => ({
      postId: t.id({ required: true, description: 'The post to show.' }),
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
