import type { Platform } from '../../platform/platform.js';
import { problemResponse } from '../errors/problem.js';
import type { Plugin } from '../phases.js';
import { GRAPHQL_PATH, pathOf } from '../routes.js';
import { securityHeaders } from '../security/headers.js';
import { showsGraphiql } from '../settings/graphql.js';
import { PAGE_SOURCES, renderPage } from './page.js';

/** Answers a browser that opens the endpoint. Yoga's own page is one inline script, which a strict CSP forbids. */
export function useGraphiql(platform: Platform): Plugin {
  if (!showsGraphiql(platform.config)) return {};
  const headersUnder = (basePath: string): Record<string, string> => ({
    ...Object.fromEntries(securityHeaders(platform.config, basePath, PAGE_SOURCES)),
    'Content-Type': 'text/html; charset=utf-8',
    'Cache-Control': 'no-store',
  });
  return {
    onRequest({ serverContext: context, endResponse }) {
      const { req, basePath } = context;
      if (req.method !== 'GET' || !req.headers.accept?.includes('text/html') || pathOf(context) !== GRAPHQL_PATH)
        return;
      return renderPage(platform, basePath).then(
        (page) => endResponse(new Response(page, { headers: headersUnder(basePath) })),
        (error) => endResponse(problemResponse(error, context)),
      );
    },
  };
}
