import type { GraphQLSchema } from 'graphql';
import { getOperationAST, locatedError } from 'graphql';
import type { Actor } from '../../../core/actor.js';
import { CredentialError } from '../../../core/credential-error.js';
import type { RequestContext } from '../../../graphql/context.js';
import { hasOnlyMutationsWith } from '../../../graphql/mutation.js';
import type { Platform } from '../../../platform/platform.js';
import type { Plugin } from '../../../server/phases.js';
import { clearTokenCookies } from '../tokens/cookies.js';
import { authenticate } from './authenticate.js';
import { grantCache } from './grant-cache.js';
import { type Presented, presentedBy } from './presented.js';

declare module '../../../graphql/mutation.js' {
  interface MutationTraits {
    /** For sign-in and recovery, which take their proof as input: a stale token that is sent along must not block them. */
    ignoresStaleCredential?: boolean;
  }
}

/** Turns the request's credential into its actor, or refuses the request with 401. */
export function useAuthentication(platform: Platform): Plugin {
  // Made now, so that the cache is invalidated before a subscription authenticates again on the same `NOTIFY`.
  grantCache(platform);

  let schema: GraphQLSchema;
  return {
    onSchemaChange(event) {
      schema = event.schema;
    },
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
        const operation = getOperationAST(result, context.params.operationName);
        if (!operation || !hasOnlyMutationsWith('ignoresStaleCredential', schema, operation))
          throw context.staleCredential;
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

/** Refuses at once, unless the operation, which is not read yet, may turn out to be a sign-in or a recovery. */
function refuse(error: unknown, { mayBeLeftOver }: Presented, context: RequestContext): void {
  if (!(error instanceof CredentialError)) throw error;
  if ((error.fault === 'invalid' || error.fault === 'unproven') && !mayBeLeftOver) throw error;
  context.staleCredential = error;
  if (context.req.method !== 'POST') throw error;
}
