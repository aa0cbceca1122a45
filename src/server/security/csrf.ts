import type { IncomingHttpHeaders } from 'node:http';
import { CatchwordError } from '../../core/errors.js';
import type { Config } from '../../platform/config/index.js';
import type { Platform } from '../../platform/platform.js';
import { problemResponse } from '../errors/problem.js';
import type { Plugin } from '../phases.js';
import { CSP_REPORT_PATH, GRAPHQL_PATH, pathOf } from '../routes.js';
import { ANY_ORIGIN, edgeSettings } from '../settings/edge.js';
import { publicOriginOf } from '../settings/http.js';

/** What a form or a script may post to another origin with no preflight. No type at all is among them. */
const SIMPLE_TYPE = /^\s*(?:$|text\/plain|application\/x-www-form-urlencoded|multipart\/form-data)/i;

export const FOREIGN_PAGE = 'This request comes from a page whose origin is not in CATCHWORD_CORS_ORIGINS.';

const isSimple = (headers: IncomingHttpHeaders): boolean => SIMPLE_TYPE.test(headers['content-type'] ?? '');

interface ForgeryChecks {
  isFromForeignPage(headers: IncomingHttpHeaders): boolean;
  /** Whether a post with these headers is refused. */
  mayBeForged(headers: IncomingHttpHeaders): boolean;
}

export function forgeryChecks(config: Config): ForgeryChecks {
  const trusted = new Set([...edgeSettings.of(config).corsOrigins, publicOriginOf(config)]);
  trusted.delete(ANY_ORIGIN);

  function isFromForeignPage({ origin, host, 'sec-fetch-site': site }: IncomingHttpHeaders): boolean {
    if (origin !== undefined && trusted.has(origin)) return false;
    if (site !== undefined) return site !== 'same-origin' && site !== 'none';
    // Browsers send Sec-Fetch-Site only to https and loopback. Other programs send neither header.
    return origin !== undefined && origin !== `http://${host}` && origin !== `https://${host}`;
  }

  const mayBeForged = (headers: IncomingHttpHeaders): boolean =>
    isFromForeignPage(headers) && (headers.cookie !== undefined || isSimple(headers));

  return { isFromForeignPage, mayBeForged };
}

/**
 * Two defences, each enough alone. GraphQL is never read from a body that needs no preflight, which also stops a forged
 * sign-in. And a post from a foreign page is refused if it has cookies or needed no preflight. Yoga refuses a mutation
 * by GET.
 */
export function useCsrfProtection({ config }: Platform): Plugin {
  const { mayBeForged } = forgeryChecks(config);
  return {
    onRequest({ serverContext: context, endResponse }) {
      if (context.req.method !== 'POST' || !mayBeForged(context.req.headers)) return;
      // GraphQL is refused below, in its own format. A browser's report has no origin, and changes nothing.
      if ([GRAPHQL_PATH, CSP_REPORT_PATH].includes(pathOf(context))) return;
      endResponse(problemResponse(new CatchwordError('FORBIDDEN', FOREIGN_PAGE), context));
    },
    onRequestParse({ serverContext: { req } }) {
      if (req.method !== 'POST') return;
      if (mayBeForged(req.headers)) throw new CatchwordError('FORBIDDEN', FOREIGN_PAGE);
      if (isSimple(req.headers)) {
        throw new CatchwordError('UNSUPPORTED_MEDIA_TYPE', 'Send the request as application/json.');
      }
    },
  };
}
