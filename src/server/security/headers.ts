import type { IncomingMessage, ServerResponse } from 'node:http';
import helmet from 'helmet';
import type { Config } from '../../platform/config/index.js';
import { CSP_REPORT_PATH } from '../paths.js';

const DENIED_FEATURES = ['camera', 'display-capture', 'geolocation', 'microphone', 'payment', 'usb'];

/** The directives that `default-src` does not cover are named too. */
const NOTHING_ALLOWED = {
  defaultSrc: ["'none'"],
  baseUri: ["'none'"],
  formAction: ["'none'"],
  frameAncestors: ["'none'"],
  reportUri: [CSP_REPORT_PATH],
};

export function isHttps({ http }: Config): boolean {
  return http.publicUrl?.startsWith('https:') ?? false;
}

/** Helmet's headers depend on no request, so it runs once and what it sets is kept. A page names what it may load. */
export function securityHeaders(config: Config, allowed: Record<string, string[]> = {}): [string, string][] {
  const headers = new Map([['Permissions-Policy', DENIED_FEATURES.map((name) => `${name}=()`).join(', ')]]);
  const recorder = { setHeader: headers.set.bind(headers), removeHeader: headers.delete.bind(headers) };
  const setHeaders = helmet({
    contentSecurityPolicy: {
      useDefaults: false,
      directives: { ...NOTHING_ALLOWED, ...allowed },
      reportOnly: config.edge.csp === 'report-only',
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
