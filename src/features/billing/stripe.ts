import type Stripe from 'stripe';
import type { ErrorKind } from '../../core/errors.js';
import { CatchwordError } from '../../core/errors.js';
import type { Platform } from '../../platform/platform.js';
import { defineService } from '../../platform/services.js';
import { billingSettings } from './settings.js';

export const BILLING_NOT_CONFIGURED: ErrorKind = {
  code: 'BILLING_NOT_CONFIGURED',
  status: 501,
  description: 'The server has no Stripe key, or Stripe refuses the key or the request.',
};

export const NOT_CONFIGURED = 'Billing is not configured on this server.';

const KEY_REFUSALS = ['StripeAuthenticationError', 'StripePermissionError'];

export function isConfigured({ config }: Platform): boolean {
  return billingSettings.of(config).secretKey !== undefined;
}

/** The SDK is large, so a server that sells nothing never loads it. */
export const stripeClient = defineService(async ({ config }): Promise<Stripe> => {
  const { secretKey, apiUrl, timeoutMs } = billingSettings.of(config);
  if (!secretKey) throw new Error('Expected STRIPE_SECRET_KEY to be set');
  const { default: Sdk } = await import('stripe');
  // Jobs repeat their work themselves, and a person would rather be told than kept waiting.
  return new Sdk(secretKey, { timeout: timeoutMs, maxNetworkRetries: 0, telemetry: false, ...addressOf(apiUrl) });
});

function addressOf(apiUrl: string | undefined): Stripe.StripeConfig {
  if (!apiUrl) return {};
  const { protocol, hostname, port } = new URL(apiUrl);
  const isPlain = protocol === 'http:';
  return { protocol: isPlain ? 'http' : 'https', host: hostname, port: port || (isPlain ? 80 : 443) };
}

export function requireBilling(platform: Platform): void {
  if (!isConfigured(platform)) throw new CatchwordError(BILLING_NOT_CONFIGURED, NOT_CONFIGURED);
}

/** Talks to Stripe while a caller waits. Never inside a transaction, which would hold a connection meanwhile. */
export async function askStripe<Result>(platform: Platform, ask: (stripe: Stripe) => Promise<Result>): Promise<Result> {
  requireBilling(platform);
  try {
    return await ask(await stripeClient(platform));
  } catch (error) {
    const failure = asStripeError(error);
    throw failure ? explain(platform, failure) : error;
  }
}

function explain({ log }: Platform, err: Stripe.errors.StripeError): CatchwordError {
  if (isStripeOutage(err)) {
    log.warn({ err }, 'Stripe did not answer');
    return new CatchwordError('UNAVAILABLE', 'Stripe cannot answer right now. Try again shortly.');
  }
  if (KEY_REFUSALS.includes(err.type)) {
    log.error({ err }, 'Stripe refused the key');
    // Stripe's own words quote a part of the key.
    return new CatchwordError(
      BILLING_NOT_CONFIGURED,
      "Stripe does not accept this server's STRIPE_SECRET_KEY for this.",
    );
  }
  // The input was checked here, so what is left is the account's set-up, such as an archived price.
  log.error({ err, param: err.param, stripeRequestId: err.requestId }, 'Stripe refused a request');
  return new CatchwordError(BILLING_NOT_CONFIGURED, `Stripe refused the request: ${err.message}`);
}

/** By its `type`, because the SDK's classes are at hand only once it is loaded. */
export function asStripeError(error: unknown): Stripe.errors.StripeError | undefined {
  const isOne = error instanceof Error && 'type' in error && String(error.type).startsWith('Stripe');
  return isOne ? (error as Stripe.errors.StripeError) : undefined;
}

/** Whether the fault is not in the request, so that any other would meet it too. */
export function isStripeOutage(error: unknown): boolean {
  return ['StripeConnectionError', 'StripeAPIError', 'StripeRateLimitError'].includes(asStripeError(error)?.type ?? '');
}

/** For `catch`: what Stripe does not know becomes null. */
export function nullIfMissing(error: unknown): null {
  if (asStripeError(error)?.code === 'resource_missing') return null;
  throw error;
}

export const toSeconds = (time: Date): number => Math.floor(time.getTime() / 1000);
export const fromSeconds = (seconds: number | null | undefined): Date | null =>
  seconds ? new Date(seconds * 1000) : null;
