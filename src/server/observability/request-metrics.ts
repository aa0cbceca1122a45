import type { RequestContext } from '../../graphql/context.js';
import type { Metrics } from '../../platform/metrics.js';
import { pathOf } from '../routes.js';
import type { Observer } from './outcome.js';

const MAX_OPERATION_NAMES = 100;
/** No GraphQL name and no path of ours has brackets. */
const OTHER = '(other)';

export function requestMetrics({ counter, histogram }: Metrics, paths: ReadonlySet<string>): Observer {
  const requests = counter('requests_total', 'Requests that have ended.', ['route', 'status']);
  const errors = counter('errors_total', 'Requests that were answered with an error of this code.', ['code']);
  const points = counter('cost_points_total', 'Cost points charged to callers.');
  const deprecated = counter('deprecated_uses_total', 'Operations that used something deprecated.', ['coordinate']);
  const durations = histogram('request_duration_seconds', 'Time to answer, event streams aside.', [
    'route',
    'type',
    'operation',
  ]);
  const names = new Map<string, string>();

  /** Callers choose the names, so only the first to succeed get a series of their own. */
  function nameOf({ operation, errorCodes }: RequestContext): string {
    if (!operation?.name) return '';
    const known = names.get(operation.name);
    if (known || errorCodes.length > 0 || names.size >= MAX_OPERATION_NAMES) return known ?? OTHER;
    // A copy, because a slice would keep its whole document in memory.
    const name = structuredClone(operation.name);
    names.set(name, name);
    return name;
  }

  return (context, { status, milliseconds, isStream }) => {
    const path = pathOf(context);
    const route = paths.has(path) ? path : OTHER;
    requests.inc({ route, status });
    if (context.errorCodes.length > 0) for (const code of new Set(context.errorCodes)) errors.inc({ code });
    if (context.cost) points.inc(context.cost);
    for (const { coordinate } of context.deprecations ?? []) deprecated.inc({ coordinate });
    if (isStream) return;
    durations.observe({ route, type: context.operation?.type ?? '', operation: nameOf(context) }, milliseconds / 1000);
  };
}
