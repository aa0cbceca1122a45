import type { Collection } from '../../core/collection.js';
import type { RowOf } from '../../core/field.js';
import { columnsOf } from '../../core/field-storage.js';
import type { Subject } from '../../core/policy.js';
import { defineEntity } from '../../core/reading/entity.js';
import { TRUE } from '../../platform/postgres/sql.js';
import { publicationFields } from './fields.js';

export interface PublicationRow extends RowOf<typeof publicationFields> {
  id: string;
  requiresSecondFactor: boolean;
  version: number;
  /** Its own id, under the name that the policy knows it by. */
  publicationId: string;
}

export const publications = defineEntity<PublicationRow>({
  name: 'Publication',
  table: 'publications',
  alias: 'publication',
  visibleTo: () => TRUE,
  columns: {
    id: 'id',
    ...columnsOf(publicationFields),
    requiresSecondFactor: 'requires_second_factor',
    version: 'version',
    publicationId: 'id',
  },
});

export const PUBLICATIONS: Collection<PublicationRow> = {
  entity: publications,
  subject: { publicationId: publications.id },
};

/** A publication as the policy sees it. */
export function asSubject({ id }: { id: string }): Subject {
  return { publicationId: id };
}
