import { defineSettings } from '../../platform/config/setting.js';
import { raw } from '../../platform/postgres/sql.js';
import type { Cap } from '../limits/caps.js';
import { capSetting } from '../limits/caps.js';

export const publicationCapSettings = defineSettings({
  name: 'caps',
  title: 'Caps',
  settings: {
    publications: capSetting(
      'CATCHWORD_MAX_PUBLICATIONS',
      10_000,
      'The number of publications at which the server gets no more from `publicationCreate`.',
    ),
  },
});

export const PUBLICATIONS_CAP: Cap = {
  name: 'publications',
  max: publicationCapSettings.ref('publications'),
  holder: 'The server',
  counted: 'publications',
  remedy: 'Delete one first.',
  rows: () => raw('publications WHERE TRUE'),
};
