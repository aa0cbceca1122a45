import { FEATURES } from '../../features/index.js';
import type { Platform } from '../../platform/platform.js';
import { cspReportRoute } from '../csp-report.js';
import { graphiqlRoutes } from '../graphiql/assets.js';
import { HEALTH_ROUTES } from '../health.js';
import { OAUTH_ROUTES } from '../oauth/routes.js';
import { metricsRoutes } from '../observability/metrics-route.js';
import { useAnswerLimits } from './answer-limits.js';
import { useAuthentication } from './authentication.js';
import { useBodyLimit } from './body-limit.js';
import { useBudget } from './budget.js';
import { useCompiledQueries } from './compiled-queries.js';
import { useCors } from './cors.js';
import { useCost } from './cost.js';
import { useCredentialLimit } from './credential-limit.js';
import { useCsrfProtection } from './csrf.js';
import { useDenialAudit } from './denial-audit.js';
import { useDeprecations } from './deprecations.js';
import { useDocuments } from './documents.js';
import { useErrorModel } from './error-model.js';
import { useGraphiql } from './graphiql.js';
import { useHttpCaching } from './http-caching.js';
import { useHttpsRedirect } from './https.js';
import { useIdempotency } from './idempotency.js';
import { useHintSwitch, useIntrospectionSwitch } from './introspection.js';
import { useMetering } from './metering.js';
import { useObservation } from './observation.js';
import { useOverload } from './overload.js';
import { usePersistedDocuments } from './persisted-documents.js';
import type { Plugin } from './plugin.js';
import { useRequestContext } from './request-context.js';
import { useResponseCache } from './response-cache.js';
import { useRouteBudget } from './route-budget.js';
import { useRoutes } from './routes.js';
import { useSecurityHeaders } from './security-headers.js';
import { useSensitiveFields } from './sensitive-fields.js';
import { useTimeout } from './timeout.js';
import { useTracing } from './tracing.js';
import { useVariableLimits } from './variable-limits.js';
import { useVariableCheck } from './variables.js';

/** Everything that stands between the socket and a resolver, in the order that a request meets it. */
export function createPlugins(platform: Platform, draining: AbortSignal): Plugin[] {
  const routes = [
    ...HEALTH_ROUTES,
    ...metricsRoutes(platform),
    ...graphiqlRoutes(platform),
    cspReportRoute(platform),
    ...OAUTH_ROUTES,
    ...FEATURES.flatMap(({ routes = [] }) => routes),
  ];
  return [
    useRequestContext(platform, draining),
    useObservation(platform, routes),
    useTracing(platform, routes),
    useSecurityHeaders(platform),
    useHttpsRedirect(platform),
    useCors(platform),
    useCsrfProtection(platform),
    useBodyLimit(),
    useRouteBudget(),
    useRoutes(routes),
    useGraphiql(platform),
    useAuthentication(platform),
    usePersistedDocuments(platform),
    useVariableLimits(),
    useOverload(platform),
    useTimeout(platform),
    useResponseCache(platform),
    useIntrospectionSwitch(platform),
    useDocuments(),
    useVariableCheck(),
    useMetering(platform),
    useCost(platform),
    useDeprecations(),
    useCompiledQueries(),
    useAnswerLimits(),
    useIdempotency(),
    useDenialAudit(),
    useSensitiveFields(platform),
    useCredentialLimit(),
    useBudget(platform),
    useHttpCaching(platform),
    useErrorModel(),
    useHintSwitch(platform),
  ];
}
