import { CredentialError } from '../../../core/credential-error.js';
import type { RequestContext } from '../../../graphql/context.js';
import { countInvalidCredential } from '../../limits/attempts/invalid-credentials.js';
import { authenticate } from './authenticate.js';
import { tokenVerification } from './jwt-plugin.js';
import { presentedBy } from './presented.js';

/** Does for a route what the phase `authenticate` does for an operation. Without a credential, the actor stays anonymous. */
export async function authenticateRoute(request: Request, context: RequestContext): Promise<void> {
  try {
    const presented = presentedBy(context);
    if (!presented) return;
    // The plugin reads nothing else of this event.
    await tokenVerification(context.platform).onRequestParse?.({ request, serverContext: context } as never);
    context.actor = await authenticate(presented.token, context);
  } catch (error) {
    if (error instanceof CredentialError && error.fault !== 'expired') await countInvalidCredential(context);
    throw error;
  }
}
