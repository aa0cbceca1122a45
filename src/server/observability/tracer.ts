import type { IncomingHttpHeaders } from 'node:http';
import { createRequire } from 'node:module';
import type { Attributes, Span } from '@opentelemetry/api';
import type { Config } from '../../platform/config/index.js';
import { defineService } from '../../platform/services.js';

/** A collector that is down must not hold up a shutdown for long. */
const EXPORT_TIMEOUT_MS = 3000;

export interface Tracer {
  /** Continues the caller's trace, if `traceparent` names one. */
  startRequest(name: string, headers: IncomingHttpHeaders, attributes: Attributes): Span;
  startStep(name: string, parent: Span): Span;
  markFailed(span: Span): void;
}

/** Null unless a collector is set, and OpenTelemetry is then never loaded. Nothing is registered globally. */
export const tracer = defineService(({ config: { observability }, services, log }): Tracer | null => {
  const url = tracesUrl(observability);
  if (!url) return null;
  const load = createRequire(import.meta.url);
  const api: typeof import('@opentelemetry/api') = load('@opentelemetry/api');
  const core: typeof import('@opentelemetry/core') = load('@opentelemetry/core');
  const sdk: typeof import('@opentelemetry/sdk-trace-node') = load('@opentelemetry/sdk-trace-node');
  const resources: typeof import('@opentelemetry/resources') = load('@opentelemetry/resources');
  const otlp: typeof import('@opentelemetry/exporter-trace-otlp-http') = load(
    '@opentelemetry/exporter-trace-otlp-http',
  );

  const headers = core.parseKeyPairsIntoRecord(observability.otlpHeaders);
  const exporter = new otlp.OTLPTraceExporter({ url, headers, timeoutMillis: EXPORT_TIMEOUT_MS });
  const { serviceName, resourceAttributes } = observability;
  const provider = new sdk.NodeTracerProvider({
    // Each overrides those before it.
    resource: resources
      .defaultResource()
      .merge(resources.resourceFromAttributes({ 'service.name': 'catchword' }))
      .merge(resources.detectResources({ detectors: [resources.envDetector] }))
      .merge(resources.resourceFromAttributes(core.parseKeyPairsIntoRecord(resourceAttributes)))
      .merge(resources.resourceFromAttributes(serviceName ? { 'service.name': serviceName } : {})),
    spanProcessors: [new sdk.BatchSpanProcessor(exporter)],
  });
  services.onClose(() => provider.shutdown().catch((err) => log.warn({ err }, 'The last traces were not delivered')));
  const spans = provider.getTracer('catchword');
  const propagator = new core.W3CTraceContextPropagator();

  return {
    startRequest(name, requestHeaders, attributes): Span {
      const parent = propagator.extract(api.ROOT_CONTEXT, requestHeaders, api.defaultTextMapGetter);
      return spans.startSpan(name, { kind: api.SpanKind.SERVER, attributes }, parent);
    },
    startStep: (name, parent) => spans.startSpan(name, {}, api.trace.setSpan(api.ROOT_CONTEXT, parent)),
    markFailed: (span) => void span.setStatus({ code: api.SpanStatusCode.ERROR }),
  };
});

function tracesUrl(settings: Config['observability']): string | undefined {
  const { otlpEndpoint, otlpTracesEndpoint, tracesExporter, isSdkDisabled } = settings;
  if (isSdkDisabled || tracesExporter === 'none') return undefined;
  return otlpTracesEndpoint ?? (otlpEndpoint && `${otlpEndpoint.replace(/\/$/, '')}/v1/traces`);
}
