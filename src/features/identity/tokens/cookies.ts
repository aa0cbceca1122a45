import { parse, serialize } from 'cookie';
import type { RequestContext } from '../../../graphql/context.js';
import { accountSettings } from '../settings.js';

/** With `__Host-`, no other subdomain and no page served without TLS can set them. */
const NAMES = { accessToken: '__Host-catchword_access', refreshToken: '__Host-catchword_refresh' } as const;
const DAY_SECONDS = 86_400;

type TokenName = keyof typeof NAMES;

export function readTokenCookie({ req }: RequestContext, token: TokenName): string | undefined {
  const header = req.headers.cookie;
  return header?.includes(NAMES[token]) ? parse(header)[NAMES[token]] || undefined : undefined;
}

/** The access cookie outlives its token, so that a browser is told to refresh and never turns anonymous unawares. */
export function setTokenCookies(context: RequestContext, tokens: Record<TokenName, string>): void {
  writeCookies(context, tokens, accountSettings.of(context.platform.config).sessionDays * DAY_SECONDS);
}

export function clearTokenCookies(context: RequestContext): void {
  writeCookies(context, { accessToken: '', refreshToken: '' }, 0);
}

function writeCookies({ platform, res }: RequestContext, tokens: Record<TokenName, string>, maxAge: number): void {
  // A streamed answer has sent its headers by now.
  if (res.headersSent) return;
  const options = {
    httpOnly: true,
    secure: true,
    sameSite: accountSettings.of(platform.config).cookieSameSite,
    path: '/',
    maxAge,
  };
  for (const token of ['accessToken', 'refreshToken'] as const) {
    res.appendHeader('Set-Cookie', serialize(NAMES[token], tokens[token], options));
  }
}
