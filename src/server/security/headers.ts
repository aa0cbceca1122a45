import type { IncomingMessage, ServerResponse } from 'node:http';
import helmet from 'helmet';
import type { Config } from '../../platform/config/index.js';
import type { Platform } from '../../platform/platform.js';
import type { Plugin } from '../phases.js';
import { CSP_REPORT_PATH } from '../routes.js';
import { edgeSettings } from '../settings/edge.js';
import { httpSettings } from '../settings/http.js';

const DENIED_FEATURES = ['camera', 'display-capture', 'geolocation', 'microphone', 'payment', 'usb'];

/** The directives that `default-src` does not cover are named too. */
const NOTHING_ALLOWED = {
  defaultSrc: ["'none'"],
  baseUri: ["'none'"],
  formAction: ["'none'"],
  frameAncestors: ["'none'"],
};

export function isHttps(config: Config): boolean {
  return httpSettings.of(config).publicUrl?.startsWith('https:') ?? false;
}

/** What Helmet would set, so that it can be kept. A page names what it may load. */
export function securityHeaders(
  config: Config,
  basePath: string,
  allowed: Record<string, string[]> = {},
): [string, string][] {
  const headers = new Map([['Permissions-Policy', DENIED_FEATURES.map((name) => `${name}=()`).join(', ')]]);
  // Helmet is pinned, because we rely on it using only these two methods of a response.
  const recorder = { setHeader: headers.set.bind(headers), removeHeader: headers.delete.bind(headers) };
  const setHeaders = helmet({
    contentSecurityPolicy: {
      useDefaults: false,
      directives: { ...NOTHING_ALLOWED, reportUri: [basePath + CSP_REPORT_PATH], ...allowed },
      reportOnly: edgeSettings.of(config).csp === 'report-only',
    },
    // The hosts under ours are not ours to bind.
    strictTransportSecurity: isHttps(config) && { includeSubDomains: false },
    xFrameOptions: { action: 'deny' },
  });
  setHeaders({} as IncomingMessage, recorder as unknown as ServerResponse, (error) => {
    if (error) throw error;
  });
  return [...headers];
}

/** Set before anything can answer, so that refusals and faults carry them too. */
export function useSecurityHeaders({ config }: Platform): Plugin {
  // Nearly every app has one base path, so the last one's headers are enough to keep.
  let kept = { basePath: '', headers: securityHeaders(config, '') };
  return {
    onRequest({ serverContext: { res, basePath } }) {
      if (basePath !== kept.basePath) kept = { basePath, headers: securityHeaders(config, basePath) };
      for (const [name, value] of kept.headers) res.setHeader(name, value);
    },
  };
}
