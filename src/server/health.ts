import { setTimeout } from 'node:timers/promises';
import { CatchwordError } from '../core/errors.js';
import { sql } from '../platform/postgres/sql.js';
import { refuseIfClosing } from './request-context.js';
import type { Route } from './routes.js';

const READY_TIMEOUT_MS = 2000;

const ok = (): Response => Response.json({ status: 'ok' }, { headers: { 'Cache-Control': 'no-store' } });

export const HEALTH_ROUTES: Route[] = [
  { method: 'GET', path: '/health/live', handle: ok },
  {
    method: 'GET',
    path: '/health/ready',
    async handle(_request, { platform }): Promise<Response> {
      refuseIfClosing(platform);
      const answered = await Promise.race([
        platform.db.query(sql`SELECT 1`).catch(() => null),
        setTimeout(READY_TIMEOUT_MS, null, { ref: false }),
      ]);
      if (!answered) throw new CatchwordError('UNAVAILABLE', 'The database does not answer.');
      return ok();
    },
  },
];
