import { ADMINS, OWNERS, type Row, type Rows } from '../table/row.js';
import type { Scene } from '../table/scene.js';
import { newEvent } from '../table/scene.js';

const entry = ({ server }: Scene, fields: object) =>
  server.prisma.auditEntry.create({ data: { action: 'test.ran', isCopy: false, occurredAt: new Date(), ...fields } });

const actorOfEvent: Row = {
  allow: OWNERS,
  scopes: ['audit:read'],
  on: async (scene) => newEvent(scene, { actorId: (await scene.person('owner')).id, credential: 'key:1' }),
};

export const rows: Rows = {
  // The account itself takes `members:read` to see.
  'Event.actor': { ...actorOfEvent, scopes: ['audit:read', 'members:read'] },
  'Event.actorId': actorOfEvent,
  'Event.credential': actorOfEvent,
  'AuditEntry (of a publication)': {
    allow: OWNERS,
    scopes: ['audit:read'],
    on: (scene) => entry(scene, { publicationId: scene.site.id }),
  },
  'AuditEntry (of an account)': {
    allow: [...ADMINS, 'reader'],
    scopes: ['audit:read', 'account:read'],
    on: async (scene) => entry(scene, { userId: (await scene.person('reader')).id }),
  },
  'Publication.auditLog': { allow: OWNERS, scopes: ['audit:read'], on: ({ site }) => site },
  'User.auditLog': { allow: ['owner'], scopes: ['account:read'], hides: true, on: ({ person }) => person('owner') },
  'Query.auditLog': { allow: ADMINS, scopes: ['instance:admin'] },
};
