import type { Platform } from '../../platform/platform.js';
import type { Plugin } from '../plugins/plugin.js';
import { securityHeaders } from './headers.js';

/** Set before anything can answer, so that refusals and faults carry them too. */
export function useSecurityHeaders({ config }: Platform): Plugin {
  const headers = securityHeaders(config);
  return {
    onRequest({ serverContext: { res } }) {
      for (const [name, value] of headers) res.setHeader(name, value);
    },
  };
}
