import { parse, serialize } from 'cookie';
import type { RequestContext } from '../../../../graphql/context.js';
import { seal, unseal } from '../../../../platform/sealing.js';
import { accountSettings } from '../../settings.js';

const LIFETIME_SECONDS = 600;

export interface SealedCookie<Value> {
  set(context: RequestContext, value: Value): Promise<void>;
  /** Null if it is absent, altered or too old. */
  read(context: RequestContext): Promise<Value | null>;
  clear(context: RequestContext): void;
}

/** A step of a sign-in. The browser keeps it, so it works in no other browser and the server stores nothing. */
export function sealedCookie<Value>(purpose: string): SealedCookie<Value> {
  const name = `__Host-catchword_${purpose}`;

  function write({ res, platform }: RequestContext, text: string, maxAge: number): void {
    if (res.headersSent) return;
    // A strict cookie would not come along on the way back from the provider.
    const sameSite = accountSettings.of(platform.config).cookieSameSite === 'none' ? 'none' : 'lax';
    res.appendHeader(
      'Set-Cookie',
      serialize(name, text, { httpOnly: true, secure: true, path: '/', sameSite, maxAge }),
    );
  }

  return {
    async set(context, value): Promise<void> {
      const expiresAt = context.platform.clock.now().getTime() + LIFETIME_SECONDS * 1000;
      write(context, await seal(context.platform, name, JSON.stringify({ value, expiresAt })), LIFETIME_SECONDS);
    },
    async read({ req, platform }): Promise<Value | null> {
      const text = await unseal(platform, name, parse(req.headers.cookie ?? '')[name] ?? '').catch(() => null);
      if (!text) return null;
      const { value, expiresAt } = JSON.parse(text) as { value: Value; expiresAt: number };
      return expiresAt > platform.clock.now().getTime() ? value : null;
    },
    clear: (context) => write(context, '', 0),
  };
}
