import { isIP } from 'node:net';
import { z } from 'zod';
import type { Config } from '../../platform/config/index.js';
import { defineSettings, integer } from '../../platform/config/setting.js';

/** Empty, or segments that need no escaping in a URL, a header or a page. */
export const isBasePath = (path: string): boolean => /^(?:\/[\w.~-]+)*$/.test(path);

const pathIn = (url: string): string => new URL(url).pathname.replace(/\/$/, '');

function isPublicUrl(text: string): boolean {
  if (!/^https?:\/\//i.test(text) || !URL.canParse(text)) return false;
  const { href, origin, pathname } = new URL(text);
  return href === origin + pathname && isBasePath(pathIn(text));
}

export const httpSettings = defineSettings({
  name: 'http',
  title: 'HTTP',
  settings: {
    host: {
      variable: 'HOST',
      description: 'The address to listen on. `0.0.0.0` accepts connections from other machines.',
      default: '127.0.0.1',
      rule: z.string().refine((host) => isIP(host) !== 0 || z.regexes.hostname.test(host), {
        error: 'must be an IP address or a host name, without a scheme or a port',
      }),
    },
    port: {
      variable: 'PORT',
      description: 'The port to listen on. `0` picks a free one.',
      default: '4000',
      rule: integer(0, 65_535),
    },
    receiveSeconds: {
      variable: 'CATCHWORD_RECEIVE_SECONDS',
      description: 'How long a client may take to send a request. Raise it for large uploads over slow lines.',
      default: '60',
      rule: integer(60, 86_400),
    },
    publicUrl: {
      variable: 'CATCHWORD_PUBLIC_URL',
      description: 'Where clients reach this server, such as `https://api.example.com` or `https://example.com/cms`.',
      rule: z
        .string()
        .refine(isPublicUrl, {
          error: 'must be an origin such as https://example.com, with or without a plain path such as /cms',
        })
        .transform((text) => new URL(text).origin + pathIn(text))
        .optional(),
    },
  },
});

export function publicOriginOf(config: Config): string | undefined {
  const { publicUrl } = httpSettings.of(config);
  return publicUrl && new URL(publicUrl).origin;
}

/** Such as `/cms`, or empty. */
export function publicPathOf(config: Config): string {
  const { publicUrl } = httpSettings.of(config);
  return publicUrl ? pathIn(publicUrl) : '';
}
