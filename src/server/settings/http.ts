import { isIP } from 'node:net';
import { z } from 'zod';
import { defineSettings, integer, origin } from '../../platform/config/setting.js';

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
    publicUrl: {
      variable: 'CATCHWORD_PUBLIC_URL',
      description: 'The origin at which clients reach this server, such as `https://api.example.com`.',
      rule: origin().optional(),
    },
  },
});
