import type { Platform } from '../../platform/platform.js';
import type { Plugin } from '../phases.js';
import { ANY_ORIGIN, edgeSettings } from '../settings/edge.js';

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

/** Lets pages of the listed origins call the API, with cookies. The wildcard lets any page call it, without. */
export function useCors({ config }: Platform): Plugin {
  const listed = new Set(edgeSettings.of(config).corsOrigins);
  const fallback = listed.delete(ANY_ORIGIN) ? ANY_ORIGIN : undefined;
  return {
    onRequest({ serverContext: { req, res }, endResponse }) {
      const { origin } = req.headers;
      const isListed = origin !== undefined && listed.has(origin);
      const allowed = isListed ? origin : fallback;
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
