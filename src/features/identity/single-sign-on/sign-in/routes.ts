import { CatchwordError } from '../../../../core/errors.js';
import type { RequestContext } from '../../../../graphql/context.js';
import type { Route } from '../../../../server/routes.js';
import { countInvalidCredential, refuseIfGuessing } from '../../../limits/attempts/invalid-credentials.js';
import { deliverTokens } from '../../sessions/payload.js';
import { providerSettings } from '../settings.js';
import { accountOf } from './account.js';
import { CALLBACK_PATH, type FlowChecks, finishFlow, startFlow } from './code-flow.js';
import { sealedCookie } from './cookies.js';
import { awaitingCode, startProviderSession } from './session.js';

const underWay = sealedCookie<FlowChecks & { returnTo: string }>('sign_in');

export const SIGN_IN_ROUTES: Route[] = [
  { method: 'GET', path: '/auth/sign-in', handle: sendToProvider },
  { method: 'GET', path: CALLBACK_PATH, handle: receiveAnswer },
];

async function sendToProvider(request: Request, context: RequestContext): Promise<Response> {
  const { searchParams } = urlOf(request, context);
  const { returnUrls } = providerSettings.of(context.platform.config);
  const returnTo = searchParams.get('returnTo') ?? returnUrls[0] ?? '';
  if (!returnUrls.includes(returnTo)) {
    throw new CatchwordError('BAD_USER_INPUT', 'returnTo must be exactly one of CATCHWORD_OIDC_RETURN_URLS.');
  }
  return orBackWithError(context, returnTo, async () => {
    const { url, checks } = await startFlow(context.platform, searchParams.get('stepUp') === 'true');
    await underWay.set(context, { ...checks, returnTo });
    return url;
  });
}

async function receiveAnswer(request: Request, context: RequestContext): Promise<Response> {
  const { search, searchParams } = urlOf(request, context);
  const flow = await underWay.read(context);
  // The cookie stays, or any page could spoil a sign-in that is under way.
  if (!flow || flow.state !== searchParams.get('state')) {
    const message = 'This browser did not start this sign-in, started another since, or took too long. Start again.';
    throw new CatchwordError('BAD_USER_INPUT', message);
  }
  underWay.clear(context);
  return orBackWithError(context, flow.returnTo, async () => {
    refuseIfGuessing(context);
    const person = await finishFlow(context.platform, search, flow).catch(async (error) => {
      // Each made-up code costs a call to the provider.
      if (error.code === 'UNAUTHENTICATED') await countInvalidCredential(context);
      throw error;
    });
    const { issuer, subject, provedAt } = person;
    const vouched = { issuer, subject, provedAt, ...(await accountOf(context, person)) };
    const signedIn = await startProviderSession(context, vouched).catch(async (error) => {
      if (error.code === 'SECOND_FACTOR_REQUIRED') await awaitingCode.set(context, vouched);
      throw error;
    });
    deliverTokens(context, signedIn, true);
    return new URL(flow.returnTo);
  });
}

function urlOf(request: Request, { platform, res }: RequestContext): URL {
  res.setHeader('Cache-Control', 'no-store');
  if (providerSettings.of(platform.config).oidcIssuer) return new URL(request.url);
  throw new CatchwordError('NOT_FOUND', 'Signing in with a provider is off. CATCHWORD_OIDC_ISSUER turns it on.');
}

/** A person is looking, so a refusal goes back to the frontend, which can show it. */
async function orBackWithError(context: RequestContext, returnTo: string, next: () => Promise<URL>): Promise<Response> {
  const url = await next().catch((error) => {
    if (!(error instanceof CatchwordError)) throw error;
    context.errorCodes.push(error.code);
    return new URL(`${returnTo}#${new URLSearchParams({ error: error.code, message: error.message })}`);
  });
  return new Response(null, { status: 303, headers: { Location: url.href } });
}
