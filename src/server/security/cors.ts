import type { IncomingMessage } from 'node:http';
import type { Platform } from '../../platform/platform.js';
import type { Plugin } from '../phases.js';
import { ANY_ORIGIN, edgeSettings } from '../settings/edge.js';
import { forgeryChecks } from './csrf.js';
import { logRefusedOrigin } from './refused-origins.js';

const EXPOSED_HEADERS = [
  'RateLimit',
  'RateLimit-Policy',
  'Retry-After',
  'X-Request-Id',
  'Deprecation',
  'Sunset',
  'Idempotent-Replayed',
  'ETag',
  'WWW-Authenticate',
].join(', ');

/** The longest that Chromium honours. */
const PREFLIGHT_SECONDS = '7200';

/**
 * Lets pages of the listed origins call the API, with cookies. The wildcard lets any page call it, without. Yoga's own
 * plugin sets its headers on a `Response`, too late for the answers that we write to the socket, and leaves out
 * `Vary: Origin` where it grants nothing.
 */
export function useCors(platform: Platform): Plugin {
  const { config } = platform;
  const listed = new Set(edgeSettings.of(config).corsOrigins);
  const fallback = listed.delete(ANY_ORIGIN) ? ANY_ORIGIN : undefined;
  const { isFromForeignPage, mayBeForged } = forgeryChecks(config);
  const logRefusal = logRefusedOrigin(platform);

  /** Whether the browser or the CSRF check will stop this request of an unlisted origin. */
  function isRefused({ method, headers }: IncomingMessage): boolean {
    if (!isFromForeignPage(headers)) return false;
    return !fallback || headers.cookie !== undefined || (method === 'POST' && mayBeForged(headers));
  }

  return {
    onRequest({ serverContext: { req, res }, endResponse }) {
      const { origin } = req.headers;
      const isListed = origin !== undefined && listed.has(origin);
      const allowed = isListed ? origin : fallback;
      if (origin !== undefined && !isListed && isRefused(req)) logRefusal(origin);
      // Also without an Origin, or a cache would hand this answer to a page that needs the headers.
      if (listed.size > 0) res.setHeader('Vary', 'Origin');
      if (isListed) res.setHeader('Access-Control-Allow-Credentials', 'true');
      if (allowed) {
        res.setHeader('Access-Control-Allow-Origin', allowed);
        res.setHeader('Access-Control-Expose-Headers', EXPOSED_HEADERS);
      }
      if (req.method !== 'OPTIONS' || !req.headers['access-control-request-method']) return;

      if (allowed) {
        res.setHeader('Access-Control-Allow-Methods', 'GET, POST');
        res.setHeader('Access-Control-Max-Age', PREFLIGHT_SECONDS);
        // It is the origin that is trusted. Client libraries and tracers each add headers of their own.
        res.setHeader('Access-Control-Allow-Headers', req.headers['access-control-request-headers'] ?? '');
        res.appendHeader('Vary', 'Access-Control-Request-Headers');
      }
      endResponse(new Response(null, { status: 204 }));
    },
  };
}
