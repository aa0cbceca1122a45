import type { GraphQLResolveInfo } from 'graphql';
import { z } from 'zod';
import { EVENT_TYPES } from '../../../core/events.js';
import { encodeGlobalId } from '../../../core/global-id.js';
import type { Entity } from '../../../core/reading/entity.js';
import { byId, readRelated } from '../../../core/reading/relation.js';
import { builder } from '../../../graphql/builder.js';
import { connectionField } from '../../../graphql/connection.js';
import { connectionType } from '../../../graphql/connection-type.js';
import type { RequestContext } from '../../../graphql/context.js';
import { batchByParent, perField, readAs } from '../../../graphql/loading.js';
import { nodeType } from '../../../graphql/node.js';
import { Selection } from '../../../graphql/selection.js';
import { Publication } from '../../publications/schema.js';
import { type EventRow, events, eventsOfPublication, eventTypesRule, TYPE_NAMES } from './entity.js';
import { readBounds, readFeed } from './feed.js';

export const EventType = builder.enumType('EventType', {
  description: 'What happened. New types may be added.',
  values: Object.fromEntries(
    TYPE_NAMES.map((value) => [
      value.toUpperCase().replaceAll('.', '_'),
      { value, description: `\`${value}\` in a webhook. Its subject is of type \`${EVENT_TYPES[value]}\`.` },
    ]),
  ),
});

export const TYPES_ARGUMENT = { type: [EventType] as [typeof EventType], description: 'Only these. By default all.' };

async function loadSubject(event: EventRow, context: RequestContext, info: GraphQLResolveInfo): Promise<object | null> {
  const typename = EVENT_TYPES[event.type];
  const entity = info.schema.getType(typename)?.extensions.entity as Entity | undefined;
  if (!entity) return null;
  const loaders = perField(context, info, () => new Map<Entity, ReturnType<typeof batchByParent<object[]>>>());
  const loader =
    loaders.get(entity) ??
    batchByParent<object[]>((ids) => readRelated(readAs(context, Selection.of(info).names), byId(entity), ids));
  loaders.set(entity, loader);
  const [row] = await loader.load(event.subjectId);
  return row ? { ...row, __typename: typename } : null;
}

export const Event = nodeType(events, {
  description:
    'One change. Anyone sees changes to what is public. The rest take `events:read` and the permission that it took ' +
    'to see the subject. Its `id` is also the `webhook-id` of its deliveries.',
  fields: (t) => ({
    type: t.expose('type', { type: EventType, description: 'What happened.' }),
    occurredAt: t.expose('occurredAt', { type: 'DateTime', description: 'When it happened.' }),
    subjectId: t.id({
      description: 'The `id` of the object that changed, even if it has been deleted.',
      resolve: ({ type, subjectId }) => encodeGlobalId(EVENT_TYPES[type], subjectId),
    }),
    subjectVersion: t.exposeInt('subjectVersion', { description: "The subject's `version` just after the change." }),
    subject: t.field({
      type: builder.nodeInterfaceRef(),
      nullable: true,
      description: 'The subject as it is now. Null if it has been deleted, or if the caller may not see it.',
      resolve: (event, _args, context, info) => loadSubject(event, context, info),
    }),
  }),
});

export const EventConnection = connectionType(Event);

builder.objectField(Publication, 'events', (t) =>
  connectionField(t, {
    type: EventConnection,
    description:
      'Its changes in the order of their commits, oldest first. Pass `endCursor` as `after` to miss none: an empty ' +
      'page has one too, and `last: 0` gives that of the present. One past the retention is `CURSOR_EXPIRED`.',
    args: { types: t.arg(TYPES_ARGUMENT) },
    rules: z.object({ types: eventTypesRule }),
    list: ({ types }) => eventsOfPublication(types),
    feed({ reader }) {
      const bounds = batchByParent((ids) => readBounds(reader, ids));
      return (publicationId, range, loadPage) => readFeed(range, () => bounds.load(publicationId), loadPage);
    },
  }),
);
