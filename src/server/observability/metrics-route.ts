import { createHash, timingSafeEqual } from 'node:crypto';
import { CatchwordError } from '../../core/errors.js';
import { metrics } from '../../platform/metrics.js';
import type { Platform } from '../../platform/platform.js';
import type { Route } from '../routes.js';
import { METRICS_PATH } from '../routes.js';

const digest = (text: string): Buffer => createHash('sha256').update(text).digest();

export function metricsRoutes(platform: Platform): Route[] {
  const kept = metrics(platform);
  if (!kept) return [];
  const { metricsToken } = platform.config.observability;
  const handle: Route['handle'] = (_request, { req }) => {
    const given = /^Bearer +(.+)$/i.exec(req.headers.authorization ?? '')?.[1] ?? '';
    if (metricsToken && !timingSafeEqual(digest(given), digest(metricsToken))) {
      throw new CatchwordError('UNAUTHENTICATED', 'Send the metrics token as a bearer token.', {
        headers: { 'WWW-Authenticate': 'Bearer realm="metrics"' },
      });
    }
    return kept.scrape();
  };
  return [{ method: 'GET', path: METRICS_PATH, handle }];
}
