import type { RequestContext } from '../../graphql/context.js';

/** nginx's status for a caller who left before the answer began. */
const CALLER_LEFT = 499;

/** How a request ended. */
export interface Outcome {
  status: number;
  milliseconds: number;
  /** An event stream or a WebSocket lasts as long as its caller likes, so its duration says nothing about the server. */
  isStream: boolean;
}

/** Something that records requests. */
export type Observer = (context: RequestContext, outcome: Outcome) => void;

export function statusOf({ res }: RequestContext): number {
  return res.headersSent ? res.statusCode : CALLER_LEFT;
}

export function outcomeOf(context: RequestContext, startedAt: number): Outcome {
  const type = context.res.getHeader('content-type');
  const status = statusOf(context);
  const isStream = status === 101 || (typeof type === 'string' && type.startsWith('text/event-stream'));
  return { status, milliseconds: performance.now() - startedAt, isStream };
}
