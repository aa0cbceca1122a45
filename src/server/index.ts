import { stepUpSettings } from '../core/step-up.js';
import { databaseSettings } from '../platform/config/database.js';
import { generalSettings } from '../platform/config/general.js';
import { observabilitySettings } from '../platform/config/observability.js';
import { jobSettings } from '../platform/jobs/runner.js';
import { deliverMail } from '../platform/mail/index.js';
import { mailSettings } from '../platform/mail/settings.js';
import { httpCacheSettings, useHttpCaching } from './answers/http-caching.js';
import { useCompiledQueries } from './compiling/plugin.js';
import { useDeprecations } from './deprecations/plugin.js';
import { useErrorModel } from './errors/error-model.js';
import { useHintSwitch, useIntrospectionSwitch } from './errors/introspection.js';
import { useVariableCheck } from './errors/variables.js';
import { defineFeature } from './feature.js';
import { graphiqlRoutes } from './graphiql/assets.js';
import { useGraphiql } from './graphiql/plugin.js';
import { HEALTH_ROUTES } from './health.js';
import { metricsRoutes } from './observability/metrics-route.js';
import { useObservation } from './observability/plugin.js';
import { useTracing } from './observability/tracing.js';
import { planTrustedDocuments } from './persisted/plan.js';
import {
  PERSISTED_QUERY_NOT_FOUND,
  PERSISTED_QUERY_NOT_SUPPORTED,
  UNTRUSTED_DOCUMENT,
  usePersistedDocuments,
} from './persisted/plugin.js';
import { inPhase } from './phases.js';
import { useRequestContext } from './request-context.js';
import { useRoutes } from './routes.js';
import { useCors } from './security/cors.js';
import { cspReportRoute } from './security/csp-report.js';
import { useCsrfProtection } from './security/csrf.js';
import { useSecurityHeaders } from './security/headers.js';
import { useHttpsRedirect } from './security/https.js';
import { edgeSettings } from './settings/edge.js';
import { graphqlSettings } from './settings/graphql.js';
import { httpSettings } from './settings/http.js';
import { tlsSettings } from './settings/tls.js';

/** What every app has, whatever its features. It comes first in each phase. */
export const serverFeature = defineFeature({
  name: 'server',
  errors: [PERSISTED_QUERY_NOT_FOUND, PERSISTED_QUERY_NOT_SUPPORTED, UNTRUSTED_DOCUMENT],
  settings: [
    generalSettings,
    httpSettings,
    databaseSettings,
    graphqlSettings,
    httpCacheSettings,
    edgeSettings,
    tlsSettings,
    observabilitySettings,
    jobSettings,
    mailSettings,
    stepUpSettings,
  ],
  plugins: [
    inPhase('receive', useRequestContext),
    inPhase('receive', useObservation),
    inPhase('receive', useTracing),
    inPhase('receive', useSecurityHeaders),
    inPhase('screen', useHttpsRedirect),
    inPhase('screen', useCors),
    inPhase('screen', useCsrfProtection),
    inPhase('route', useRoutes),
    inPhase('route', useGraphiql),
    inPhase('admit', usePersistedDocuments),
    inPhase('validate', useIntrospectionSwitch),
    inPhase('validate', useVariableCheck),
    inPhase('execute', useDeprecations),
    inPhase('execute', useCompiledQueries),
    inPhase('respond', useHttpCaching),
    inPhase('respond', useErrorModel),
    inPhase('respond', useHintSwitch),
  ],
  plan: planTrustedDocuments,
  routes: [...HEALTH_ROUTES, metricsRoutes, graphiqlRoutes, (platform) => [cspReportRoute(platform)]],
  jobs: [deliverMail],
});
