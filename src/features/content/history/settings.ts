import { defineSettings, integer } from '../../../platform/config/setting.js';

export const historySettings = defineSettings({
  name: 'history',
  title: 'History',
  settings: {
    revisionsKept: {
      variable: 'CATCHWORD_REVISIONS_KEPT',
      description: 'How many earlier revisions a post or an entry keeps. The oldest go when it next changes.',
      default: '100',
      rule: integer(1, 100_000),
    },
    mergeSeconds: {
      variable: 'CATCHWORD_REVISION_MERGE_SECONDS',
      description: "For how long after a save the same person's further saves are merged into its revision.",
      default: '120',
      rule: integer(0, 86_400),
    },
    trashDays: {
      variable: 'CATCHWORD_TRASH_DAYS',
      description: 'For how many days a deleted post, entry, tag or author can be restored.',
      default: '30',
      rule: integer(1, 36_500),
    },
  },
});
