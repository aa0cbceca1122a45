import type { Plugin } from 'vite';
import type { Source } from './request';
import { rss } from './rss';
import { sitemap } from './sitemap';

/** Serves the feed and the sitemap. A static site would write the same strings to files when it is built. */
export function feeds(source: Source): Plugin {
  return {
    name: 'feeds',
    configureServer({ middlewares }) {
      for (const [path, render] of Object.entries({ '/rss.xml': rss, '/sitemap.xml': sitemap })) {
        middlewares.use(path, (request, response, fail) => {
          render(source, `http://${request.headers.host}`).then(
            (document) => response.setHeader('Content-Type', 'application/xml; charset=utf-8').end(document),
            fail,
          );
        });
      }
    },
  };
}
