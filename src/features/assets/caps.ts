import { defineSettings } from '../../platform/config/setting.js';
import { type Cap, capSetting, rowsBy } from '../limits/caps.js';

export const assetCapSettings = defineSettings({
  name: 'caps',
  title: 'Caps',
  settings: {
    assets: capSetting('CATCHWORD_MAX_ASSETS', 100_000, 'How many assets a publication may have.'),
  },
});

export const ASSETS_CAP: Cap = {
  name: 'assets',
  max: assetCapSettings.ref('assets'),
  holder: 'A publication',
  counted: 'assets',
  remedy: 'Delete one first.',
  rows: rowsBy('assets', 'publication_id'),
};
