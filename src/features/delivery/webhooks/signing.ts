import { randomBytes } from 'node:crypto';
import { Webhook } from 'standardwebhooks';
import type { Platform } from '../../../platform/platform.js';
import { seal, unseal } from '../../../platform/sealing.js';

const PURPOSE = 'webhook secret';

export interface Secrets {
  sealedSecret: string;
  sealedOldSecret: string | null;
  oldSecretExpiresAt: Date | null;
}

export async function newWebhookSecret(platform: Platform): Promise<{ secret: string; sealedSecret: string }> {
  const secret = `whsec_${randomBytes(32).toString('base64')}`;
  return { secret, sealedSecret: await seal(platform, PURPOSE, secret) };
}

/**
 * The headers of Standard Webhooks, with a second signature during a rotation's overlap. Null if no secret can be
 * decrypted, as after a change of CATCHWORD_SECRET.
 */
export async function signedHeaders(
  platform: Platform,
  { sealedSecret, sealedOldSecret, oldSecretExpiresAt }: Secrets,
  id: string,
  body: string,
): Promise<Record<string, string> | null> {
  const now = platform.clock.now();
  const isOverlap = sealedOldSecret && oldSecretExpiresAt && oldSecretExpiresAt > now;
  const sealed = isOverlap ? [sealedSecret, sealedOldSecret] : [sealedSecret];
  const secrets = await Promise.all(sealed.map((text) => unseal(platform, PURPOSE, text).catch(() => null)));
  const signatures = secrets.flatMap((secret) => (secret ? new Webhook(secret).sign(id, now, body) : []));
  if (signatures.length === 0) return null;
  return {
    'webhook-id': id,
    'webhook-timestamp': String(Math.floor(now.getTime() / 1000)),
    'webhook-signature': signatures.join(' '),
  };
}
