import { useDenialAudit } from '../features/audit/log/denial-audit.js';
import { useMetering } from '../features/billing/usage/plugin.js';
import { useAuthentication } from '../features/identity/authentication/plugin.js';
import { OAUTH_ROUTES } from '../features/identity/oauth/routes.js';
import { FEATURES } from '../features/index.js';
import { useAnswerLimits } from '../features/limits/answers/plugin.js';
import { useCredentialLimit } from '../features/limits/attempts/credential-limit.js';
import { useSensitiveFields } from '../features/limits/attempts/plugin.js';
import { useBudget } from '../features/limits/budgets/plugin.js';
import { useRouteBudget } from '../features/limits/budgets/route-budget.js';
import { useCost } from '../features/limits/cost/plugin.js';
import { useIdempotency } from '../features/limits/idempotency/plugin.js';
import { useBodyLimit } from '../features/limits/load/body-limit.js';
import { useOverload } from '../features/limits/load/overload.js';
import { useTimeout } from '../features/limits/load/timeout.js';
import { useDocuments } from '../features/limits/shape/documents.js';
import { useVariableLimits } from '../features/limits/shape/variable-limits.js';
import { useResponseCache } from '../features/publications/cache/plugin.js';
import type { Platform } from '../platform/platform.js';
import { useHttpCaching } from './answers/http-caching.js';
import { useCompiledQueries } from './compiling/plugin.js';
import { useDeprecations } from './deprecations/plugin.js';
import { useErrorModel } from './errors/error-model.js';
import { useHintSwitch, useIntrospectionSwitch } from './errors/introspection.js';
import { useVariableCheck } from './errors/variables.js';
import { graphiqlRoutes } from './graphiql/assets.js';
import { useGraphiql } from './graphiql/plugin.js';
import { HEALTH_ROUTES } from './health.js';
import { metricsRoutes } from './observability/metrics-route.js';
import { useObservation } from './observability/plugin.js';
import { useTracing } from './observability/tracing.js';
import { usePersistedDocuments } from './persisted/plugin.js';
import type { Plugin } from './plugins/plugin.js';
import { useRequestContext } from './request-context.js';
import { useRoutes } from './routes.js';
import { useCors } from './security/cors.js';
import { cspReportRoute } from './security/csp-report.js';
import { useCsrfProtection } from './security/csrf.js';
import { useSecurityHeaders } from './security/headers-plugin.js';
import { useHttpsRedirect } from './security/https.js';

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
