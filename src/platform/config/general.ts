import { resolve } from 'node:path';
import { z } from 'zod';
import { defineSettings, oneOf } from './setting.js';

const MIN_SECRET_LENGTH = 32;

export const generalSettings = defineSettings({
  title: 'General',
  settings: {
    production: {
      variable: 'NODE_ENV',
      description: 'Set to `production` on a live server.',
      default: 'development',
      rule: z.string().transform((name) => name.toLowerCase() === 'production'),
    },
    configFile: {
      variable: 'CATCHWORD_CONFIG',
      description:
        "The project's config file. When unset, `catchword.config.ts`, `.js` or `.mjs` in the working directory, if there is one.",
      rule: z.string().optional(),
    },
    dataDir: {
      variable: 'CATCHWORD_DATA_DIR',
      description:
        'The folder for the embedded database, uploaded files and the generated secret, relative to the working directory.',
      default: '.catchword',
      rule: z.string().transform((path) => resolve(path)),
    },
    secret: {
      variable: 'CATCHWORD_SECRET',
      description: `The server's secret, of at least ${MIN_SECRET_LENGTH} characters. When unset, one is generated in the data folder. Required in production with \`DATABASE_URL\`.`,
      rule: z
        .string()
        .min(MIN_SECRET_LENGTH, `must have at least ${MIN_SECRET_LENGTH} characters (try: openssl rand -hex 32)`)
        .optional(),
    },
    logLevel: {
      variable: 'CATCHWORD_LOG_LEVEL',
      description: 'The least severe level logged: `trace`, `debug`, `info`, `warn`, `error`, `fatal` or `silent`.',
      default: 'info',
      rule: oneOf(['trace', 'debug', 'info', 'warn', 'error', 'fatal', 'silent']),
    },
  },
});
