import type { FieldMap } from '@pothos/core';
import { z } from 'zod';
import { targetRules } from '../../../core/lock.js';
import type { Identified } from '../../../core/reading/entity.js';
import { dateTime } from '../../../core/validation.js';
import type { Builder, Fields } from '../../../graphql/builder.js';
import { changedField, deletedIdField, mutation, targetFields } from '../../../graphql/mutation.js';
import { referenceField, versionField, viewerCanField } from '../../../graphql/node.js';
import { publications } from '../../publications/entity.js';
import { pendingFields } from '../history/pending/schema.js';
import { revisionsField } from '../history/revisions/schema.js';
import { publish, remove, unpublish } from './publish.js';
import type { Publishable, PublishableRow } from './publishable.js';

/** The fields that posts and entries share, besides those that are declared. */
export function publishingFields<Row extends PublishableRow>(fields: Fields<Row>, collection: Publishable): FieldMap {
  const { scopes } = collection;
  const t = fields as unknown as Fields<PublishableRow>;
  return {
    publishedAt: t.expose('publishedAt', {
      type: 'DateTime',
      nullable: true,
      description: 'When it was or will be published. Null if it has no date yet.',
    }),
    updatedAt: t.expose('updatedAt', { type: 'DateTime', description: 'When it last changed.' }),
    version: versionField(t),
    ...pendingFields(t, collection),
    revisions: revisionsField(t),
    viewerCanEdit: viewerCanField(t, scopes.write, (row) => row),
    viewerCanPublish: viewerCanField(t, scopes.publish, (row) => row),
    publication: referenceField(t, publications, {
      description: 'The publication that it belongs to.',
      isRequired: true,
      id: (row) => row.publicationId,
    }),
  };
}

/** A payload that gives the changed object under the collection's noun. */
export function changedPayload({
  noun,
  entity,
}: Publishable): <Result extends Identified>(t: Fields<Result>) => FieldMap {
  return (t) => ({ [noun]: changedField(t, entity) });
}

export function addPublishingMutations(builder: Builder, collection: Publishable): void {
  const { entity, noun, one, scopes } = collection;
  const rules = z.strictObject(targetRules(entity));
  const payload = changedPayload(collection);

  mutation(builder, `${noun}Publish`, {
    description: `Publishes or schedules ${one}. Publishing one that is published changes nothing.`,
    access: scopes.publish,
    input: (t) => ({
      ...targetFields(t, entity),
      at: t.field({ type: 'DateTime', description: 'Its date. A future one schedules it. By default now.' }),
    }),
    rules: rules.extend({ at: dateTime.nullish() }),
    run: (context, input) => publish(context, collection, input),
    payload,
  });

  mutation(builder, `${noun}Unpublish`, {
    description: `Makes ${one} that is published or scheduled a draft again.`,
    access: scopes.publish,
    input: (t) => targetFields(t, entity),
    rules,
    run: (context, input) => unpublish(context, collection, input),
    payload,
  });

  mutation(builder, `${noun}Delete`, {
    description: `Moves ${one} to the trash, with all that belongs to it.`,
    access: scopes.write,
    input: (t) => targetFields(t, entity),
    rules,
    run: (context, input) => remove(context, collection, input),
    payload: (t) => ({ deletedId: deletedIdField(t, entity) }),
  });
}
