import { z } from 'zod';
import {
  commaList,
  defineSettings,
  integer,
  origin,
  type Problem,
  type Source,
} from '../../platform/config/setting.js';

const secretKey = {
  variable: 'STRIPE_SECRET_KEY',
  description: 'The secret or restricted API key of the Stripe account. When unset, billing is off.',
  rule: z
    .string()
    .regex(/^[sr]k_\w+$/, 'must be a Stripe key that starts with sk_ or rk_')
    .optional(),
};

const webhookSecret = {
  variable: 'STRIPE_WEBHOOK_SECRET',
  description: 'The signing secret of the endpoint `/webhooks/stripe`. Required with `STRIPE_SECRET_KEY`.',
  rule: z
    .string()
    .regex(/^whsec_\S+$/, 'must be a signing secret that starts with whsec_')
    .optional(),
};

const thinWebhookSecret = {
  variable: 'STRIPE_THIN_WEBHOOK_SECRET',
  description:
    "The signing secret of a second destination at the same URL, for Stripe's meter errors, which are thin events.",
  rule: webhookSecret.rule,
};

function checkBoth(source: Source): Problem[] {
  if (source.isSet(secretKey) === source.isSet(webhookSecret)) return [];
  const [given, missing] = source.isSet(secretKey) ? [secretKey, webhookSecret] : [webhookSecret, secretKey];
  return [{ variable: missing.variable, message: `must be set with ${given.variable}` }];
}

const HTTPS_OR_LOOPBACK = /^https:|^http:\/\/(?:127\.0\.0\.1|localhost)(?::\d+)?$/;

export const billingSettings = defineSettings({
  name: 'billing',
  title: 'Usage and billing',
  settings: {
    secretKey,
    webhookSecret,
    thinWebhookSecret,
    apiUrl: {
      variable: 'STRIPE_API_URL',
      description: 'An origin to call in the place of Stripe, such as a stand-in at `http://127.0.0.1:12111`.',
      rule: origin()
        .refine((url) => HTTPS_OR_LOOPBACK.test(url), 'must be https, or http on 127.0.0.1 or localhost')
        .optional(),
    },
    timeoutMs: {
      variable: 'STRIPE_TIMEOUT_MS',
      description: 'How long to wait for an answer from Stripe.',
      default: '10000',
      rule: integer(100, 80_000),
    },
    returnOrigins: {
      variable: 'CATCHWORD_BILLING_RETURN_ORIGINS',
      description:
        'The origins that Stripe may send a customer back to, besides that of `CATCHWORD_APP_URL`. Comma-separated.',
      rule: commaList(origin()),
    },
    graceDays: {
      variable: 'CATCHWORD_BILLING_GRACE_DAYS',
      description: 'For how many days a subscriber keeps access after a payment fails.',
      default: '7',
      rule: integer(0, 90),
    },
    reportSeconds: {
      variable: 'CATCHWORD_BILLING_REPORT_SECONDS',
      description: 'How often calls are reported to Stripe, and how soon a failed attempt to reach it is repeated.',
      default: '60',
      rule: integer(1, 1800),
    },
    saveSeconds: {
      variable: 'CATCHWORD_USAGE_SAVE_SECONDS',
      description: 'How often the counts of calls by API keys are saved. A killed process loses at most this much.',
      default: '5',
      rule: integer(1, 3600),
    },
  },
  check: checkBoth,
});
