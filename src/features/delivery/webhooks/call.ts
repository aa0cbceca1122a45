import { lookup } from 'node:dns';
import { addAbortListener } from 'node:events';
import type { LookupFunction } from 'node:net';
import type { Agent, Dispatcher } from 'undici';
import type { Platform } from '../../../platform/platform.js';
import { defineService } from '../../../platform/services.js';
import { deliverySettings } from '../settings.js';
import { literalAddressOf, mayConnect, NOT_PUBLIC } from './addresses.js';

export const MAX_RESPONSE_BYTES = 1024;

export interface Call {
  url: string;
  headers: Record<string, string>;
  body: string;
  timeoutMs: number;
  signal?: AbortSignal;
}

/** Either a status, or an error that says why there was none. */
export interface Outcome {
  status?: number;
  response?: string;
  retryAfter?: string;
  error?: string;
}

/** A failure whose message the endpoint's owners may read. Others could name an internal address. */
export class CallError extends Error {}

/** The socket connects to what this hands it, so a name cannot resolve one way for the check and another for the call. */
function guardedLookup(allowHosts: readonly string[]): LookupFunction {
  return (hostname, options, done) =>
    lookup(hostname, { ...options, all: true }, (error, found) => {
      if (error) return done(error, []);
      const allowed = found.filter(({ address }) => allowHosts.includes(hostname) || mayConnect(address, allowHosts));
      const [first] = allowed;
      if (!first) done(new CallError(`The host's address ${NOT_PUBLIC}.`), []);
      else if (options.all) done(null, allowed);
      else done(null, first.address, first.family);
    });
}

/** It follows no redirect, uses no proxy and decompresses nothing. */
const agent = defineService(async ({ config, services }): Promise<Agent> => {
  const events = deliverySettings.of(config);
  const undici = await import('undici');
  const connect = { lookup: guardedLookup(events.webhookAllowHosts), timeout: events.webhookTimeoutMs };
  const created = new undici.Agent({ connect });
  services.onClose(() => created.destroy());
  return created;
});

/** Rejects with a `CallError` for a host that is neither public nor listed. */
export async function guardedRequest(
  platform: Platform,
  url: URL,
  options: Omit<Dispatcher.RequestOptions, 'origin' | 'path'>,
): Promise<Dispatcher.ResponseData> {
  // A socket does not look up an address that it is given as such.
  const address = literalAddressOf(url);
  const { webhookAllowHosts: allowHosts } = deliverySettings.of(platform.config);
  if (address && !allowHosts.includes(url.hostname) && !mayConnect(address, allowHosts)) {
    throw new CallError(`The address ${NOT_PUBLIC}.`);
  }
  return (await agent(platform)).request({ ...options, origin: url.origin, path: url.pathname + url.search });
}

/** Posts to an endpoint. It never rejects, and never takes longer than the timeout. */
export async function callEndpoint(platform: Platform, call: Call): Promise<Outcome> {
  // Loading the client does not count against the timeout.
  await agent(platform);
  const ending = new AbortController();
  const timer = setTimeout(() => ending.abort(new CallError(`No reply within ${call.timeoutMs} ms.`)), call.timeoutMs);
  const stopping = call.signal && addAbortListener(call.signal, () => ending.abort());
  // undici heeds the signal only once it has a connection.
  const ended = new Promise<never>((_, reject) => addAbortListener(ending.signal, () => reject(ending.signal.reason)));
  try {
    const request = guardedRequest(platform, new URL(call.url), {
      method: 'POST',
      headers: call.headers,
      body: call.body,
      signal: ending.signal,
    });
    const { statusCode, headers, body } = await Promise.race([request, ended]);
    return { status: statusCode, retryAfter: [headers['retry-after']].flat()[0], response: await readStart(body) };
  } catch (error) {
    const { code, name } = error as NodeJS.ErrnoException;
    return { error: error instanceof CallError ? error.message : `The call failed: ${code ?? name}.` };
  } finally {
    clearTimeout(timer);
    stopping?.[Symbol.dispose]();
  }
}

async function readStart(body: AsyncIterable<Buffer>): Promise<string> {
  let start = Buffer.alloc(0);
  try {
    for await (const chunk of body) {
      start = Buffer.concat([start, chunk.subarray(0, MAX_RESPONSE_BYTES - start.length)]);
      if (start.length === MAX_RESPONSE_BYTES) break;
    }
  } catch {
    // The status has decided already, so a body that breaks off is kept as far as it came.
  }
  return start.toString().replaceAll('\0', '\uFFFD');
}
