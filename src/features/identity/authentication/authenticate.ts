import type { Actor } from '../../../core/actor.js';
import { CredentialError } from '../../../core/credential-error.js';
import type { RequestContext } from '../../../graphql/context.js';
import { defineService } from '../../../platform/services.js';
import type { Grant } from '../../../server/authenticator.js';
import { grantLoaded } from '../hooks.js';
import { grantCache } from './grant-cache.js';

const authenticators = defineService(({ registry }) =>
  registry.features.toReversed().flatMap(({ authenticators = [] }) => authenticators),
);

/** The actor that a token stands for at this moment. A known token is answered without a promise, unless it must sign. */
export function authenticate(token: string, context: RequestContext): Actor | Promise<Actor> {
  const cache = grantCache(context.platform);
  const known = cache.get(token);
  if (known && !(known.staleAt && known.staleAt <= context.platform.clock.now())) return admit(known, context);
  const authenticator = authenticators(context.platform).find((candidate) =>
    candidate.recognizes(token, context.platform.config),
  );
  if (!authenticator) throw new CredentialError('invalid', 'The credential is neither an access token nor an API key.');
  const load = async (): Promise<Grant> => {
    const grant = await authenticator.load(token, context);
    await grantLoaded.run(context, grant);
    return grant;
  };
  return cache.fill(token, load).then((grant) => admit(grant, context));
}

function admit(grant: Grant, context: RequestContext): Actor | Promise<Actor> {
  const now = context.platform.clock.now();
  const { credential } = grant.actor;
  if (credential?.expiresAt && credential.expiresAt.getTime() <= now.getTime()) {
    const remedy = credential.kind === 'session' ? 'Get a new one from tokenRefresh.' : 'Replace it.';
    throw new CredentialError('expired', `The credential has expired. ${remedy}`);
  }
  if (grant.prove && !context.isProven) {
    return grant.prove(context).then(() => {
      context.isProven = true;
      return admit(grant, context);
    });
  }
  grant.admit?.(context, now);
  return grant.actor;
}
