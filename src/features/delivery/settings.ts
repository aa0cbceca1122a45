import { z } from 'zod';
import { commaList, defineSettings, integer } from '../../platform/config/setting.js';

/** A host as a parsed URL spells it, so that `::1`, `[::1]` and `LOCALHOST` all match what they mean. */
function canonicalHost(text: string): string | undefined {
  const url = `http://${text.includes(':') && !text.startsWith('[') ? `[${text}]` : text}/`;
  if (!URL.canParse(url) || /[*/]|\]:/.test(text)) return undefined;
  const { href, hostname } = new URL(url);
  return href === `http://${hostname}/` ? hostname : undefined;
}

const host = z
  .string()
  .transform(canonicalHost)
  .pipe(z.string({ error: 'must be a host name or an IP address, without a scheme, a port or a wildcard' }));

export const deliverySettings = defineSettings({
  name: 'events',
  title: 'Events and webhooks',
  settings: {
    retentionDays: {
      variable: 'CATCHWORD_EVENT_RETENTION_DAYS',
      description: 'For how many days events and webhook attempts are kept. At least 3, which the retries need.',
      default: '30',
      rule: integer(3, 36_500),
    },
    subscriptionsPerCaller: {
      variable: 'CATCHWORD_SUBSCRIPTIONS_PER_CALLER',
      description: 'How many subscriptions one user, or one anonymous address, may hold open on each instance.',
      default: '20',
      rule: integer(1, 100_000),
    },
    subscriptionStallMs: {
      variable: 'CATCHWORD_SUBSCRIPTION_STALL_MS',
      description: 'How long a subscriber may leave a full connection unread before it is dropped.',
      default: '30000',
      rule: integer(100, 3_600_000),
    },
    webhookTimeoutMs: {
      variable: 'CATCHWORD_WEBHOOK_TIMEOUT_MS',
      description: 'How long one call of a webhook endpoint may take, from the look-up of its name to its reply.',
      default: '10000',
      rule: integer(100, 30_000),
    },
    webhookRetrySeconds: {
      variable: 'CATCHWORD_WEBHOOK_RETRY_SECONDS',
      description:
        'The longest wait before each retry of a webhook, comma-separated. Jitter takes up to a fifth off each.',
      default: '4,5,10,20,40,80,160,600,1800,3600,7200,14400,28800,43200,43200',
      rule: commaList(integer(0, 86_400)),
    },
    webhookAllowHosts: {
      variable: 'CATCHWORD_WEBHOOK_ALLOW_HOSTS',
      description:
        'Host names and IP addresses that webhooks may call although they are not public, such as `127.0.0.1`. Comma-separated.',
      rule: commaList(host),
    },
  },
});
