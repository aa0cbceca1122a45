import { z } from 'zod';
import { inTurn } from '../../../core/context.js';
import { badInput } from '../../../core/errors.js';
import { CursorCodec } from '../../../core/paging/cursor.js';
import type { Keyed } from '../../../core/paging/read-pages.js';
import { idOf } from '../../../core/validation.js';
import type { Builder } from '../../../graphql/builder.js';
import { Edge, edgeRef } from '../../../graphql/connection-type.js';
import type { RequestContext } from '../../../graphql/context.js';
import { schemaOf, validatedBy } from '../../../graphql/validation.js';
import type { Platform } from '../../../platform/platform.js';
import { COMMIT_ORDER, type EventRow, events, eventTypesRule } from './entity.js';
import { checkReachable, justAfter, readBounds } from './feed.js';
import { EventType } from './schema.js';
import type { Following } from './stream.js';
import { type Step, streamEvents } from './stream.js';
import { watches } from './watch.js';

interface Arguments {
  publicationId: string;
  after?: string | null;
  types?: Following['types'];
}

const rules = (platform: Platform): z.ZodType<Arguments> =>
  z.object({ publicationId: idOf('Publication'), after: z.string().nullish(), types: eventTypesRule(platform) });

function cursorsOf(publicationId: string): CursorCodec {
  return new CursorCodec(events.name, publicationId, COMMIT_ORDER);
}

async function subscribe(
  context: RequestContext,
  { publicationId, after: cursor, types }: Arguments,
): Promise<AsyncIterable<Step>> {
  const after = cursor == null ? null : cursorsOf(publicationId).decode(cursor);
  if (cursor != null && !after) {
    throw badInput([{ path: ['after'], message: "Must be a cursor of this publication's events" }], 'INVALID_CURSOR');
  }
  const watch = watches(context.platform).open(context, publicationId);
  const [bounds] = await inTurn(context, 'connection', () => readBounds(context.platform.db, [publicationId]));
  const { end } = checkReachable(bounds, after);
  return streamEvents(context, watch, { publicationId, types, after: after ?? justAfter(end) });
}

function toEdge(step: Step, { publicationId }: Arguments): Edge<Keyed<EventRow>> {
  if ('error' in step) throw step.error;
  return new Edge(step.event, ({ id, sortKey: key }) => cursorsOf(publicationId).encode({ key, id }));
}

export function addEventSubscription(builder: Builder): void {
  builder.subscriptionType({
    description: 'Live answers, as GraphQL over server-sent events with one connection for each.',
    fields: (t) => ({
      events: t.field({
        type: edgeRef(builder, events),
        access: 'public',
        description:
          'What `Publication.events` gives, as it happens, with the same cursors. When the credential ends or the ' +
          'server stops, a last result carries the error. Subscribe again with the last `cursor` to miss nothing.',
        args: {
          publicationId: t.arg.id({ required: true, description: 'The publication to follow.' }),
          after: t.arg.string({ description: 'First catch up from this cursor. By default, start at the present.' }),
          types: t.arg({ type: [EventType(builder)], description: 'Only these. By default all.' }),
        },
        validate: validatedBy(schemaOf(builder, rules)),
        subscribe: (_root, args, context) => subscribe(context, args),
        resolve: toEdge,
      }),
    }),
  });
}
