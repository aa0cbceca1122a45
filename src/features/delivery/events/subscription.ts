import { z } from 'zod';
import { inTurn } from '../../../core/context.js';
import { badInput } from '../../../core/errors.js';
import { CursorCodec } from '../../../core/paging/cursor.js';
import { idOf, parseInput } from '../../../core/validation.js';
import { builder } from '../../../graphql/builder.js';
import type { Edge } from '../../../graphql/connection-type.js';
import type { RequestContext } from '../../../graphql/context.js';
import { COMMIT_ORDER, type EventRow, events, eventTypesRule } from './entity.js';
import { checkReachable, justAfter, readBounds } from './feed.js';
import { EventConnection, TYPES_ARGUMENT } from './schema.js';
import { type Step, streamEvents } from './stream.js';
import { watches } from './watch.js';

const rules = z.object({ publicationId: idOf('Publication'), after: z.string().nullish(), types: eventTypesRule });

function cursorsOf(publicationId: string): CursorCodec {
  return new CursorCodec(events.name, publicationId, COMMIT_ORDER);
}

async function subscribe(context: RequestContext, args: unknown): Promise<AsyncIterable<Step>> {
  const { publicationId, after: cursor, types } = parseInput(rules, args);
  const after = cursor == null ? null : cursorsOf(publicationId).decode(cursor);
  if (cursor != null && !after) {
    throw badInput([{ path: ['after'], message: "Must be a cursor of this publication's events" }], 'INVALID_CURSOR');
  }
  const watch = watches(context.platform).open(context, publicationId);
  const [bounds] = await inTurn(context, 'connection', () => readBounds(context.platform.db, [publicationId]));
  const { end } = checkReachable(bounds, after);
  return streamEvents(context, watch, { publicationId, types, after: after ?? justAfter(end) });
}

function toEdge(step: Step, args: unknown): Edge<EventRow> {
  if ('error' in step) throw step.error;
  const { event } = step;
  const cursor = (): string => cursorsOf(rules.parse(args).publicationId).encode({ key: event.sortKey, id: event.id });
  return { node: event, cursor };
}

builder.subscriptionType({
  description: 'Live answers, as GraphQL over server-sent events with one connection for each.',
  fields: (t) => ({
    events: t.field({
      type: EventConnection.edge,
      access: 'public',
      description:
        'What `Publication.events` gives, as it happens, with the same cursors. When the credential ends or the ' +
        'server stops, a last result carries the error. Subscribe again with the last `cursor` to miss nothing.',
      args: {
        publicationId: t.arg.id({ required: true, description: 'The publication to follow.' }),
        after: t.arg.string({ description: 'First catch up from this cursor. By default, start at the present.' }),
        types: t.arg(TYPES_ARGUMENT),
      },
      subscribe: (_root, args, context) => subscribe(context, args),
      resolve: toEdge,
    }),
  }),
});
