import type { IncomingMessage } from 'node:http';
import type { RequestContext } from '../graphql/context.js';
import { defineService } from '../platform/services.js';
import { connectionOf } from './caller-connection.js';
import { knownPaths } from './routes.js';
import { httpSettings, isBasePath, publicPathOf } from './settings/http.js';

export type Mount = Pick<RequestContext, 'basePath' | 'url'>;

/** RFC 8414 puts an issuer's path after the well-known name, at the root of the host. */
const WELL_KNOWN = /^(\/\.well-known\/[^/]+)(\/.*)$/;

/** Splits a request's URL at the path under which the app is served. A proxy or a host may have cut that off already. */
export const mountOf = defineService((platform): ((req: IncomingMessage) => Mount) => {
  const basePath = publicPathOf(platform.config);
  if (!httpSettings.of(platform.config).publicUrl)
    return (req) => ({ basePath: expressPathOf(req), url: req.url ?? '/' });
  if (basePath === '') return ({ url = '/' }) => ({ basePath, url });
  const ownPaths = knownPaths(platform);

  function withoutBase(url: string): string {
    const [path = ''] = url.split('?', 1);
    // Under the base path `/auth`, `/auth/callback` has lost its prefix already.
    if (ownPaths.has(path)) return url;
    if (path.startsWith(`${basePath}/`)) return url.slice(basePath.length);
    const [, wellKnown, suffix] = WELL_KNOWN.exec(path) ?? [];
    return wellKnown && suffix === basePath ? wellKnown + url.slice(path.length) : url;
  }
  return (req) => {
    const { url = '/' } = req;
    return { basePath, url: expressPathOf(req) === basePath ? url : withoutBase(url) };
  };
});

/** What `app.use(path, …)` has cut off. A path with a parameter lets the caller choose it, and it goes into pages. */
function expressPathOf(req: IncomingMessage): string {
  const { baseUrl } = connectionOf(req) as { baseUrl?: string };
  return baseUrl && isBasePath(baseUrl) ? baseUrl : '';
}

/** Where clients reach the app, without a last slash. Unless it is configured, it rests on the caller's `Host`. */
export function publicUrlOf({ platform, req, basePath }: RequestContext): string {
  const scheme = connectionOf(req).socket.encrypted ? 'https' : 'http';
  return httpSettings.of(platform.config).publicUrl ?? `${scheme}://${req.headers.host}${basePath}`;
}
