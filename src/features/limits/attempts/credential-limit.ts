import { locatedError } from 'graphql';
import type { RequestContext } from '../../../graphql/context.js';
import { CredentialError } from '../../../server/credential-error.js';
import { rootCause } from '../../../server/errors/public-error.js';
import type { Plugin } from '../../../server/plugins/plugin.js';
import { countInvalidCredential } from './invalid-credentials.js';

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
