import { unique } from '../../support/seed.js';
import { ADMINS, EVERYONE, OWNERS, type Rows } from '../table/row.js';

export const rows: Rows = {
  Publication: { allow: EVERYONE, on: ({ site }) => site },
  'Query.publication': { allow: EVERYONE, args: ({ site }) => ({ slug: site.slug }) },
  // Anyone may ask. Whose list holds what is in publications.test.ts.
  'Query.publications': { allow: EVERYONE },
  'Mutation.publicationCreate': {
    allow: ADMINS,
    scopes: ['instance:admin'],
    input: () => ({ slug: unique('new'), title: 'New' }),
  },
  'Mutation.publicationUpdate': {
    allow: OWNERS,
    scopes: ['publications:write'],
    input: ({ publicationId }) => ({ id: publicationId, title: 'Renamed' }),
  },
  'Mutation.publicationDelete': {
    isSensitive: true,
    allow: OWNERS,
    scopes: ['publications:write'],
    spends: true,
    input: ({ publicationId, site }) => ({ id: publicationId, confirmSlug: site.slug }),
  },
};
