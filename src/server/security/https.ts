import type { Platform } from '../../platform/platform.js';
import { proxies } from '../forwarded.js';
import type { Plugin } from '../phases.js';
import { isProbe, pathOf } from '../routes.js';
import { edgeSettings } from '../settings/edge.js';
import { httpSettings } from '../settings/http.js';
import { tlsSettings } from '../settings/tls.js';
import { isHttps } from './headers.js';

/** Sends plain HTTP to the public URL. The target never comes from the `Host` header, which the caller chooses. */
export function useHttpsRedirect(platform: Platform): Plugin {
  const { config, log } = platform;
  // A server that terminates TLS itself never sees plain HTTP, unless a proxy tells of it.
  if (
    !isHttps(config) ||
    (tlsSettings.of(config).certificateFile && edgeSettings.of(config).trustedProxies.length === 0)
  )
    return {};
  if (edgeSettings.of(config).trustedProxies.length === 0) {
    // TLS ends at a proxy. If none is believed, every request looks plain, and a redirect would never end.
    log.warn('Set CATCHWORD_TRUSTED_PROXIES: until then HTTP is not redirected, and all callers share one rate limit');
    return {};
  }
  const { isPlainHttp } = proxies(platform);
  return {
    onRequest({ serverContext: context, endResponse }) {
      if (!isPlainHttp(context.req) || isProbe(pathOf(context))) return;
      const target = context.url.startsWith('/') ? context.url : '/';
      endResponse(
        new Response(null, { status: 308, headers: { Location: httpSettings.of(config).publicUrl + target } }),
      );
    },
  };
}
