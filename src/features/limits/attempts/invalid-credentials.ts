import { randomUUID } from 'node:crypto';
import { locatedError } from 'graphql';
import { CredentialError } from '../../../core/credential-error.js';
import type { RequestContext } from '../../../graphql/context.js';
import { rootCause } from '../../../server/errors/public-error.js';
import type { Plugin } from '../../../server/phases.js';
import { networkOf } from '../caller.js';
import { pauses, rateLimited } from '../refusals.js';
import { limitSettings } from '../settings.js';
import { limitStore } from '../stores/index.js';

const WINDOW_MS = 60_000;
const REASON = 'Too many invalid credentials came from this address.';

const keyOf = ({ address }: RequestContext): string => `credentials:${networkOf(address)}`;

/** Counts an invalid credential, and throws `RATE_LIMITED` if its address is over the limit. */
export async function countInvalidCredential(context: RequestContext): Promise<void> {
  const { platform } = context;
  const max = limitSettings.of(platform.config).invalidCredentialsPerMinute;
  const key = keyOf(context);
  const { count, freeInMs } = await limitStore(platform).reserve({ key, id: randomUUID(), max, windowMs: WINDOW_MS });
  if (count < max) return;
  pauses(platform).start(key, freeInMs);
  throw rateLimited(REASON, freeInMs);
}

/** Call this before a look-up of an unknown credential. Known ones go on working, so a guesser locks nobody out. */
export function refuseIfGuessing(context: RequestContext): void {
  const waitMs = pauses(context.platform).msLeft(keyOf(context));
  if (waitMs > 0) throw rateLimited(REASON, waitMs);
}

/** Counts the requests that were refused for an invalid key or token, and answers 429 when an address has too many. */
export function useCredentialLimit(): Plugin {
  return {
    onResultProcess({ result, setResult, serverContext }) {
      if (!('errors' in result) || result.data !== undefined || !result.errors?.some(isInvalidCredential)) return;
      return countInvalidCredential(serverContext as RequestContext).catch((error) =>
        setResult({ errors: [locatedError(error, undefined)] }),
      );
    },
  };
}

/** An expired one is part of every client's routine, and must always get the 401 that says to refresh it. */
function isInvalidCredential(error: Error): boolean {
  const cause = rootCause(error);
  return cause instanceof CredentialError && cause.fault !== 'expired';
}
