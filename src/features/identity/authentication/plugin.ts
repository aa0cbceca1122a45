import { type DocumentNode, getOperationAST, Kind, locatedError } from 'graphql';
import type { Actor } from '../../../core/actor.js';
import type { RequestContext } from '../../../graphql/context.js';
import type { Platform } from '../../../platform/platform.js';
import { CredentialError } from '../../../server/credential-error.js';
import type { Plugin } from '../../../server/plugins/plugin.js';
import { clearTokenCookies } from '../tokens/cookies.js';
import { authenticate } from './authenticate.js';
import { grantCache } from './grant-cache.js';
import { type Presented, presentedBy } from './presented.js';

/** The ways back in. They take their proof as input, so a stale token that is sent along must not block them. */
const WAYS_IN = new Set([
  'signIn',
  'providerSignIn',
  'tokenRefresh',
  'signUp',
  'invitationSignUp',
  'emailVerify',
  'passwordResetRequest',
  'passwordReset',
]);

/** Turns the request's credential into its actor, or refuses the request with 401. */
export function useAuthentication(platform: Platform): Plugin {
  // Made now, so that it hears of a change before any subscription that asks again because of it.
  grantCache(platform);

  return {
    onRequestParse({ serverContext: context }) {
      const presented = presentedBy(context);
      if (!presented) return;
      context.isByCookie = presented.isCookie;
      const accept = (actor: Actor): void => {
        context.actor = actor;
        context.reauthenticate = async () => authenticate(presented.token, context);
      };
      try {
        const actor = authenticate(presented.token, context);
        if (actor instanceof Promise) return actor.then(accept, (error) => refuse(error, presented, context));
        accept(actor);
      } catch (error) {
        refuse(error, presented, context);
      }
    },
    onParse({ context, extendContext }) {
      if (!context.staleCredential) return;
      return ({ result }) => {
        if (!result || result instanceof Error) return;
        if (!isWayIn(result, context.params.operationName)) throw context.staleCredential;
        extendContext({ staleCredential: undefined });
      };
    },
    onResultProcess({ result, serverContext, setResult }) {
      const context = serverContext as RequestContext;
      const refusal = context.staleCredential;
      if (!refusal) return;
      // An answer that needed no parsing, such as one from a cache, was made for an anonymous caller.
      if ('data' in result) setResult({ errors: [locatedError(refusal, undefined)] });
      if (context.isByCookie && refusal.fault !== 'expired') clearTokenCookies(context);
    },
  };
}

/** Refuses at once, unless the operation, which is not read yet, may turn out to be a way back in. */
function refuse(error: unknown, { mayBeLeftOver }: Presented, context: RequestContext): void {
  if (!(error instanceof CredentialError)) throw error;
  if ((error.fault === 'invalid' || error.fault === 'unproven') && !mayBeLeftOver) throw error;
  context.staleCredential = error;
  if (context.req.method !== 'POST') throw error;
}

function isWayIn(document: DocumentNode, operationName?: string | null): boolean {
  const operation = getOperationAST(document, operationName);
  if (operation?.operation !== 'mutation') return false;
  return operation.selectionSet.selections.every(
    (node) => node.kind === Kind.FIELD && (WAYS_IN.has(node.name.value) || node.name.value === '__typename'),
  );
}
