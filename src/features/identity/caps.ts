import { defineSettings } from '../../platform/config/setting.js';
import type { Cap } from '../limits/caps.js';
import { capSetting, rowsBy } from '../limits/caps.js';

export const identityCapSettings = defineSettings({
  name: 'caps',
  title: 'Caps',
  settings: {
    keys: capSetting('CATCHWORD_MAX_KEYS', 100, 'How many API keys an account may have.'),
    members: capSetting('CATCHWORD_MAX_MEMBERS', 50_000, 'How many members a publication may have.'),
    invitations: capSetting('CATCHWORD_MAX_INVITATIONS', 1000, 'How many invitations a publication may have open.'),
  },
});

export const KEYS_CAP: Cap = {
  name: 'keys',
  max: identityCapSettings.ref('keys'),
  holder: 'An account',
  counted: 'API keys',
  remedy: 'Revoke one first.',
  rows: rowsBy('api_keys', 'user_id', 'NOT is_replaced'),
};

/** Apart from the others, so that an account with all its keys can still replace one that has leaked. */
export const ROTATED_KEYS_CAP: Cap = {
  name: 'rotatedKeys',
  max: 5000,
  holder: 'An account',
  counted: 'keys that rotation has replaced',
  remedy: 'Revoke one first.',
  rows: rowsBy('api_keys', 'user_id', 'is_replaced'),
};

/** Dropping the oldest instead would let a thief push out the token whose reuse gives the theft away. */
export const REFRESH_TOKENS_CAP: Cap = {
  name: 'refreshTokens',
  max: 10_000,
  holder: 'A sign-in',
  counted: 'refresh tokens, used ones included',
  remedy: 'Sign in again.',
  code: 'UNAUTHENTICATED',
  rows: rowsBy('refresh_tokens', 'session_id'),
};

export const MEMBERS_CAP: Cap = {
  name: 'members',
  max: identityCapSettings.ref('members'),
  holder: 'A publication',
  counted: 'members',
  remedy: 'An owner must remove one first.',
  rows: rowsBy('members', 'publication_id'),
};

export const INVITATIONS_CAP: Cap = {
  name: 'invitations',
  max: identityCapSettings.ref('invitations'),
  holder: 'A publication',
  counted: 'invitations',
  remedy: 'Revoke one first.',
  rows: rowsBy('invitations', 'publication_id'),
};
