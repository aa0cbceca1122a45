import { z } from 'zod';
import { encodeGlobalId } from '../../../core/global-id.js';
import type { Builder } from '../../../graphql/builder.js';
import { connectionField } from '../../../graphql/connection.js';
import { defineType } from '../../../graphql/define-type.js';
import { batchByParent } from '../../../graphql/loading.js';
import { nodeRef, nodeType } from '../../../graphql/node.js';
import { publications } from '../../publications/entity.js';
import { type EventRow, events, eventsOfPublication, eventTypesRule } from './entity.js';
import { readBounds, readFeed } from './feed.js';

export const EventType = defineType((builder) =>
  builder.enumType('EventType', {
    description: 'What happened. New types may be added.',
    values: Object.fromEntries(
      [...builder.options.app.registry.events].map(([value, subject]) => [
        value.toUpperCase().replaceAll('.', '_'),
        { value, description: `\`${value}\` in a webhook. Its subject is of type \`${subject}\`.` },
      ]),
    ),
  }),
);

export function addEventTypes(builder: Builder): void {
  const { registry } = builder.options.app;
  const subjectTypeOf = ({ type }: EventRow): string => registry.events.get(type) ?? events.name;

  nodeType(builder, events, {
    description:
      'One change. Anyone sees changes to what is public. The rest take `events:read` and the permission that it took ' +
      'to see the subject. Its `id` is also the `webhook-id` of its deliveries.',
    fields: (t) => ({
      type: t.expose('type', { type: EventType(builder), description: 'What happened.' }),
      occurredAt: t.expose('occurredAt', { type: 'DateTime', description: 'When it happened.' }),
      subjectId: t.id({
        description: 'The `id` of the object that changed, even if it has been deleted.',
        resolve: (event) => encodeGlobalId(subjectTypeOf(event), event.subjectId),
      }),
      subjectVersion: t.exposeInt('subjectVersion', { description: "The subject's `version` just after the change." }),
      subject: t.node({
        description: 'The subject as it is now. Null if it has been deleted, or if the caller may not see it.',
        id: (event) => ({ type: subjectTypeOf(event) as never, id: event.subjectId }),
      }),
    }),
  });

  builder.objectField(nodeRef(builder, publications), 'events', (t) =>
    connectionField(t, {
      of: events,
      description:
        'Its changes in the order of their commits, oldest first. Pass `endCursor` as `after` to miss none: an empty ' +
        'page has one too, and `last: 0` gives that of the present. One past the retention is `CURSOR_EXPIRED`.',
      args: { types: t.arg({ type: [EventType(builder)], description: 'Only these. By default all.' }) },
      rules: (platform) => z.object({ types: eventTypesRule(platform) }),
      list: ({ types }) => eventsOfPublication(registry, types),
      feed({ reader }) {
        const bounds = batchByParent((ids) => readBounds(reader, ids));
        return (publicationId, range, loadPage) => readFeed(range, () => bounds.load(publicationId), loadPage);
      },
    }),
  );
}
