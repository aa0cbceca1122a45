import { defineSettings } from '../../platform/config/setting.js';
import type { Cap } from '../limits/caps.js';
import { capSetting, rowsBy } from '../limits/caps.js';

export const contentCapSettings = defineSettings({
  name: 'caps',
  title: 'Caps',
  settings: {
    posts: capSetting('CATCHWORD_MAX_POSTS', 20_000, 'How many posts an account may own. Imported ones do not count.'),
    entries: capSetting(
      'CATCHWORD_MAX_ENTRIES',
      100_000,
      "How many entries of the project's types an account may own. Imported ones do not count.",
    ),
    comments: capSetting(
      'CATCHWORD_MAX_COMMENTS',
      10_000,
      'How many comments an account may have, and how many from guests may wait for moderation in a publication.',
    ),
    tags: capSetting(
      'CATCHWORD_MAX_TAGS',
      50_000,
      'The number of tags at which a publication gets no more from `tagCreate`.',
    ),
    authors: capSetting(
      'CATCHWORD_MAX_AUTHORS',
      10_000,
      'The number of bylines at which a publication gets no more from `authorCreate`.',
    ),
  },
});

export const POSTS_CAP: Cap = {
  name: 'posts',
  max: contentCapSettings.ref('posts'),
  holder: 'An account',
  counted: 'posts that were not imported',
  remedy: 'Delete one first.',
  rows: rowsBy('posts', 'owner_id', 'import_key IS NULL'),
};

export const ENTRIES_CAP: Cap = {
  name: 'entries',
  max: contentCapSettings.ref('entries'),
  holder: 'An account',
  counted: 'entries that were not imported',
  remedy: 'Delete one first.',
  rows: rowsBy('entries', 'owner_id', 'import_key IS NULL'),
};

export const FORMER_SLUGS_CAP: Cap = {
  name: 'formerSlugs',
  max: 1000,
  holder: 'A post',
  counted: 'former slugs',
  remedy: 'Keep its slug, or make a new post.',
  rows: rowsBy('former_slugs', 'post_id'),
};

export const COMMENTS_CAP: Cap = {
  name: 'comments',
  max: contentCapSettings.ref('comments'),
  holder: 'An account',
  counted: 'comments',
  remedy: 'Delete one first.',
  rows: rowsBy('comments', 'owner_id'),
};

export const GUEST_COMMENTS_CAP: Cap = {
  name: 'guestComments',
  max: contentCapSettings.ref('comments'),
  holder: 'A publication',
  counted: 'comments from guests that wait for moderation',
  remedy: 'Sign in, or try again later.',
  rows: rowsBy('comments', 'publication_id', "owner_id IS NULL AND import_key IS NULL AND status = 'PENDING'"),
};

export const TAGS_CAP: Cap = {
  name: 'tags',
  max: contentCapSettings.ref('tags'),
  holder: 'A publication',
  counted: 'tags',
  remedy: 'Delete one first.',
  rows: rowsBy('tags', 'publication_id'),
};

export const AUTHORS_CAP: Cap = {
  name: 'authors',
  max: contentCapSettings.ref('authors'),
  holder: 'A publication',
  counted: 'bylines',
  remedy: 'Delete one first.',
  rows: rowsBy('authors', 'publication_id'),
};

export const REDIRECTS_CAP: Cap = {
  name: 'redirects',
  max: 10_000,
  holder: 'A publication',
  counted: 'redirects that were added by hand',
  remedy: 'Delete one first.',
  rows: rowsBy('redirects', 'publication_id', 'is_manual'),
};

export const MENUS_CAP: Cap = {
  name: 'menus',
  max: 200,
  holder: 'A publication',
  counted: 'menus',
  remedy: 'Delete one first.',
  rows: rowsBy('menus', 'publication_id'),
};
