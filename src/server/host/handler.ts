import { randomUUID } from 'node:crypto';
import type { IncomingMessage, RequestListener, ServerResponse } from 'node:http';
import { pipeline } from 'node:stream/promises';
import type { RequestContext } from '../../graphql/context.js';
import type { Platform } from '../../platform/platform.js';
import { problemResponse } from '../errors/problem.js';
import { inFlight } from '../in-flight.js';
import { endToEndHeaders, sendInProcess } from '../in-process.js';
import { refuseIfClosing, shutdown } from '../request-context.js';
import { requestHandler } from '../request-handler.js';
import { restoreBody } from './parsed-body.js';

/** Takes requests from somebody else's server, which goes on listening after the app has closed. */
export function createHostHandler(platform: Platform): RequestListener {
  const handle = requestHandler(platform);
  const requests = inFlight(platform);
  const closing = shutdown(platform).signal;

  return function handler(req, res): void {
    // The client left while the host was busy, so `close`, which releases all that a request holds, will not come.
    if (res.destroyed) return;
    // Nor does it come for a response that waits behind another on its connection. So that one waits unstarted.
    if (!res.socket) return void res.once('socket', () => process.nextTick(handler, req, res));
    requests.add(res);
    if (!closing.aborted && !req.readableEnded) handle(req, res);
    else relay(platform, req, res).catch((error) => refuse(platform, res, error));
  };
}

/** The host has read the body. The guards measure bytes as they arrive, so the request is sent anew. */
async function relay(platform: Platform, req: IncomingMessage, res: ServerResponse): Promise<void> {
  refuseIfClosing(platform);
  const left = new AbortController();
  res.once('close', () => left.abort());
  const { method = 'GET', url = '/' } = req;
  const answer = await sendInProcess(platform, {
    method,
    url,
    ...restoreBody(req, platform.log),
    from: req,
    signal: left.signal,
  });
  for (const [name, value] of Object.entries(endToEndHeaders(answer.headers))) {
    if (name === 'set-cookie' || name === 'vary') res.appendHeader(name, value);
    else res.setHeader(name, value);
  }
  res.writeHead(answer.statusCode ?? 500);
  await pipeline(answer, res);
}

async function refuse(platform: Platform, res: ServerResponse, error: unknown): Promise<void> {
  if (res.destroyed || res.headersSent) return void res.destroy();
  const problem = problemBeforePipeline(platform, error);
  const body = await problem.text();
  res.writeHead(problem.status, Object.fromEntries(problem.headers)).end(body);
}

/** For a request that never got a context. */
export function problemBeforePipeline(platform: Platform, error: unknown): Response {
  const context: Partial<RequestContext> = { platform, requestId: randomUUID(), errorCodes: [] };
  return problemResponse(error, context as RequestContext);
}
