import { defineArea, integer, type Setting } from '../../platform/config/setting.js';

function cap(variable: string, byDefault: number, description: string): Setting<number> {
  return { variable, description, default: String(byDefault), rule: integer(1, 100_000_000) };
}

export const caps = defineArea({
  title: 'Caps',
  settings: {
    keys: cap('CATCHWORD_MAX_KEYS', 100, 'How many API keys an account may have.'),
    posts: cap('CATCHWORD_MAX_POSTS', 20_000, 'How many posts an account may own. Imported ones do not count.'),
    comments: cap(
      'CATCHWORD_MAX_COMMENTS',
      10_000,
      'How many comments an account may have, and how many from guests may wait for moderation in a publication.',
    ),
    tags: cap('CATCHWORD_MAX_TAGS', 50_000, 'The number of tags at which a publication gets no more from `tagCreate`.'),
    authors: cap(
      'CATCHWORD_MAX_AUTHORS',
      10_000,
      'The number of bylines at which a publication gets no more from `authorCreate`.',
    ),
    members: cap('CATCHWORD_MAX_MEMBERS', 50_000, 'How many members a publication may have.'),
    invitations: cap('CATCHWORD_MAX_INVITATIONS', 1000, 'How many invitations a publication may have open.'),
    publications: cap(
      'CATCHWORD_MAX_PUBLICATIONS',
      10_000,
      'The number of publications at which the server gets no more from `publicationCreate`.',
    ),
    idempotencyKeys: cap(
      'CATCHWORD_MAX_IDEMPOTENCY_KEYS',
      10_000,
      'How many values of `Idempotency-Key` an account may use in 24 hours.',
    ),
    auditedActions: cap(
      'CATCHWORD_MAX_AUDITED_ACTIONS',
      2000,
      'How often in 24 hours an account may do one kind of thing that the audit log records.',
    ),
  },
});
