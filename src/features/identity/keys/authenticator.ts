import { recordAction } from '../../../core/actions.js';
import { CatchwordError } from '../../../core/errors.js';
import type { RequestContext } from '../../../graphql/context.js';
import type { Authenticator, Grant } from '../../../server/authenticator.js';
import { refuseIfGuessing } from '../../limits/attempts/invalid-credentials.js';
import { signatureCheck } from '../signatures/verify.js';
import { requireCertificate } from './client-certificate.js';
import { KEY_PREFIX, type KnownKey, lookUpKey } from './look-up.js';
import { within } from './networks.js';
import { keyUsage } from './usage.js';

declare module '../../../graphql/context.js' {
  interface RequestContext {
    /** The owner of a genuine key that was refused for where or how it was sent. */
    refusedUserId?: string | null;
  }
}

declare module '../../../server/authenticator.js' {
  interface Grant {
    /** The API key behind it, if there is one. */
    key?: KnownKey;
  }
}

/** A key's refusals are recorded once in this time, so that whoever holds it cannot fill the audit log. */
const AUDIT_INTERVAL_MS = 60_000;

export const apiKeyAuthenticator: Authenticator = {
  recognizes: (token) => token.startsWith(KEY_PREFIX),
  async load(token, context): Promise<Grant> {
    refuseIfGuessing(context);
    return keyGrant(await lookUpKey(context.platform, token), context);
  },
};

/** All the checks of a key. They hold for the tokens that it is traded for too. */
export function keyGrant(key: KnownKey, { platform }: RequestContext): Grant {
  const { allowedAddresses, certificateFingerprint, publicKey } = key;
  const checkAddress = allowedAddresses.length > 0 ? addressCheck(allowedAddresses) : undefined;
  const checkSignature = publicKey === null ? undefined : signatureCheck(publicKey);
  const refuse = auditedRefusal(key);

  const usage = keyUsage(platform);
  return {
    actor: key.actor,
    key,
    prove: checkSignature && ((context) => checkSignature(context).catch((error) => refuse(error, context))),
    admit(context, now): void {
      try {
        checkAddress?.(context.address);
        if (certificateFingerprint !== null) requireCertificate(certificateFingerprint, context, now);
      } catch (error) {
        refuse(error, context);
      }
      usage.note(key.id, now);
    },
  };
}

function addressCheck(allowedAddresses: string[]): (address: string) => void {
  const isAllowed = within(allowedAddresses);
  let lastAllowed: string | undefined;
  return (address) => {
    if (address !== lastAllowed && !isAllowed(address)) {
      throw new CatchwordError('FORBIDDEN', `This API key may not be used from ${address || 'an unknown address'}.`);
    }
    lastAllowed = address;
  };
}

/** Throws an error on, and records it if it refuses the key: somebody else may hold the secret. */
function auditedRefusal({ id, actor }: KnownKey): (error: unknown, context: RequestContext) => never {
  let auditedAt = Number.NEGATIVE_INFINITY;
  return (error, context) => {
    if (!(error instanceof CatchwordError) || ![401, 403].includes(error.status)) throw error;
    const { platform, address, requestId } = context;
    const now = platform.clock.now().getTime();
    context.refusedUserId = actor.userId;
    if (now - auditedAt >= AUDIT_INTERVAL_MS) {
      auditedAt = now;
      const fact = { action: 'key.refused', subject: { typename: 'ApiKey', id }, reason: error.message };
      recordAction({ platform, actor, address, requestId }, fact).catch((failure) =>
        platform.log.error({ err: failure, requestId }, 'Could not record a denial'),
      );
    }
    throw error;
  };
}
