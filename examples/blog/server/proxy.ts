import type { ProxyOptions } from 'vite';

/** To the browser the API lies on the site's own origin, so its cookies need no CORS. */
export function proxyTo(api: string): ProxyOptions {
  const { origin, pathname } = new URL(api);
  return {
    target: origin,
    changeOrigin: true,
    rewrite: (path) => path.replace(/^[^?]*/, pathname),
    configure(proxy): void {
      // Only this site's own pages count as the API's origin. Any other stays foreign to it.
      proxy.on('proxyReq', (outgoing, { headers }) => {
        if (headers.origin === `http://${headers.host}`) outgoing.setHeader('Origin', origin);
      });
    },
  };
}
