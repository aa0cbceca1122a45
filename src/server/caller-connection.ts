import type { IncomingHttpHeaders } from 'node:http';

/** What tells where a request came from: the connection's other end, and the headers that a proxy there has added. */
export interface CallerConnection {
  readonly socket: { readonly remoteAddress?: string; readonly encrypted?: boolean };
  readonly headers: IncomingHttpHeaders;
  /** Set if the host's code made the request. Only the host knows how its own caller reached it. */
  readonly isFromHost?: boolean;
}

const INHERITED = Symbol('inherited connection');
type Heir = CallerConnection & { [INHERITED]?: CallerConnection };

export function inheritConnection(req: Heir, from: CallerConnection): void {
  req[INHERITED] = connectionOf(from);
}

/** The request itself, unless it was made in this process on another's behalf. */
export function connectionOf(req: Heir): CallerConnection {
  return req[INHERITED] ?? req;
}
