import { inPublication, OWNERS } from '../../core/permissions.js';
import { defineFeature } from '../../server/feature.js';
import { inPhase } from '../../server/phases.js';
import { useResponseCache } from './cache/plugin.js';
import { publicationCapSettings } from './caps.js';
import { PUBLICATIONS } from './entity.js';
import { addPublicationMutations } from './mutations.js';
import { addPublicationTypes } from './schema.js';
import { cacheSettings } from './settings.js';

/** The tenant, and the cache of what anonymous callers read from it. */
export const publicationsFeature = defineFeature({
  name: 'publications',
  permissions: {
    'publications:write': inPublication(OWNERS, "Change a publication's settings, or delete it"),
  },
  events: {
    'publication.updated': 'Publication',
  },
  collections: [PUBLICATIONS],
  settings: [cacheSettings, publicationCapSettings],
  schema({ builder }): void {
    addPublicationTypes(builder);

    addPublicationMutations(builder);
  },
  plugins: [inPhase('cache', useResponseCache)],
});
