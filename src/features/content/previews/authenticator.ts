import type { Authenticator, Grant } from '../../../server/authenticator.js';
import { loadPreviewActor } from './actor.js';
import { PREVIEW_PREFIX, verifyPreview } from './tokens.js';

export const previewAuthenticator: Authenticator = {
  recognizes: (token) => token.startsWith(PREVIEW_PREFIX),
  async load(token, { platform }): Promise<Grant> {
    const preview = await verifyPreview(platform, token);
    // Nothing tells the cache when a post becomes one for members, which ends such a preview.
    const staleAt = preview.isEntitled ? undefined : new Date(0);
    return { actor: await loadPreviewActor(platform, preview), issuerId: preview.issuerId, staleAt };
  },
};
