import type { databaseSettings } from './database.js';
import type { generalSettings } from './general.js';
import type { observabilitySettings } from './observability.js';
import type { Values } from './setting.js';

/** What the platform itself reads. Any other value comes from its own group, as in `limitSettings.of(config)`. */
export interface Config extends Values<typeof generalSettings.settings> {
  database: Values<typeof databaseSettings.settings>;
  observability: Values<typeof observabilitySettings.settings>;
}
