import { z } from 'zod';
import { defineSettings, oneOf, onOff } from './setting.js';

const MIN_TOKEN_LENGTH = 16;

function httpUrl(): z.ZodType<string | undefined> {
  return z.url({ protocol: /^https?$/, error: 'must be an http or https URL' }).optional();
}

export const observabilitySettings = defineSettings({
  name: 'observability',
  title: 'Metrics and traces',
  settings: {
    metricsToken: {
      variable: 'CATCHWORD_METRICS_TOKEN',
      description: `The bearer token for \`/metrics\`, of at least ${MIN_TOKEN_LENGTH} characters. When unset, metrics are off in production and open elsewhere.`,
      rule: z.string().min(MIN_TOKEN_LENGTH, `must have at least ${MIN_TOKEN_LENGTH} characters`).optional(),
    },
    otlpEndpoint: {
      variable: 'OTEL_EXPORTER_OTLP_ENDPOINT',
      description: "An OpenTelemetry collector's base URL for OTLP over HTTP. Setting it turns traces on.",
      rule: httpUrl(),
    },
    otlpTracesEndpoint: {
      variable: 'OTEL_EXPORTER_OTLP_TRACES_ENDPOINT',
      description: 'The whole URL for traces, if it is not `/v1/traces` under the base URL.',
      rule: httpUrl(),
    },
    otlpHeaders: {
      variable: 'OTEL_EXPORTER_OTLP_HEADERS',
      description: 'Headers for the collector, as comma-separated `name=value` pairs.',
      rule: z.string().optional(),
    },
    serviceName: {
      variable: 'OTEL_SERVICE_NAME',
      description:
        'The name under which traces appear. When unset, it is `service.name` in `OTEL_RESOURCE_ATTRIBUTES`, or else `catchword`.',
      rule: z.string().optional(),
    },
    resourceAttributes: {
      variable: 'OTEL_RESOURCE_ATTRIBUTES',
      description: 'What every trace says of this service, as comma-separated `name=value` pairs.',
      rule: z.string().optional(),
    },
    tracesExporter: {
      variable: 'OTEL_TRACES_EXPORTER',
      description: '`otlp`, or `none` to send no traces although a collector is set.',
      default: 'otlp',
      rule: oneOf(['otlp', 'none']),
    },
    isSdkDisabled: {
      variable: 'OTEL_SDK_DISABLED',
      description: '`true` also turns traces off.',
      default: 'false',
      rule: onOff(),
    },
  },
});
