import { z } from 'zod';
import { defineSettings, integer } from '../../platform/config/setting.js';

const MAX_BUDGET = 1_000_000_000_000;
const MAX_COUNT = 1_000_000;
const MAX_MILLISECONDS = 3_600_000;

export const limitSettings = defineSettings({
  name: 'limits',
  title: 'Limits',
  settings: {
    redisUrl: {
      variable: 'REDIS_URL',
      description:
        'A Redis 6 or later in which instances share their rate limits, as `redis://:password@host:6379`. When unset, each counts in its own memory.',
      rule: z
        .string()
        .refine((text) => /^rediss?:\/\/./.test(text) && URL.canParse(text), {
          error: 'must look like redis://:password@host:6379, or rediss:// for TLS',
        })
        .optional(),
    },
    anonymousBudget: {
      variable: 'CATCHWORD_BUDGET_ANONYMOUS',
      description: 'Cost points a minute for each address that sends no credential.',
      default: '600000',
      rule: integer(100, MAX_BUDGET),
    },
    userBudget: {
      variable: 'CATCHWORD_BUDGET_USER',
      description: 'Cost points a minute for each signed-in user.',
      default: '1000000',
      rule: integer(100, MAX_BUDGET),
    },
    keyBudget: {
      variable: 'CATCHWORD_BUDGET_KEY',
      description: 'Cost points a minute for each API key that has no limit of its own.',
      default: '1000000',
      rule: integer(100, MAX_BUDGET),
    },
    maxCost: {
      variable: 'CATCHWORD_MAX_COST',
      description: 'The most points that one operation may cost.',
      default: '30000',
      rule: integer(100, MAX_BUDGET),
    },
    maxBodyBytes: {
      variable: 'CATCHWORD_MAX_BODY_BYTES',
      description: 'The largest request body, in bytes. The default holds the longest post in any script.',
      default: '4000000',
      rule: integer(1000, 100_000_000),
    },
    maxAnswerBytes: {
      variable: 'CATCHWORD_MAX_ANSWER_BYTES',
      description:
        'The largest answer, in bytes. The default holds a page of 100 bodies of a megabyte, and needs a heap of 512 MB.',
      default: '120000000',
      rule: integer(1_000_000, 1_000_000_000),
    },
    maxInFlight: {
      variable: 'CATCHWORD_MAX_IN_FLIGHT',
      description:
        'How many operations may run or wait in one process before it answers 503. One caller gets half of them.',
      default: '512',
      rule: integer(2, MAX_COUNT),
    },
    requestTimeoutMs: {
      variable: 'CATCHWORD_REQUEST_TIMEOUT_MS',
      description: 'How long an operation may run before it is answered with 503.',
      default: '30000',
      rule: integer(10, MAX_MILLISECONDS),
    },
    statementTimeoutMs: {
      variable: 'CATCHWORD_STATEMENT_TIMEOUT_MS',
      description: 'How long an SQL statement of the server may run. Commands and migrations have no limit.',
      default: '10000',
      rule: integer(10, MAX_MILLISECONDS),
    },
    poolTimeoutMs: {
      variable: 'CATCHWORD_POOL_TIMEOUT_MS',
      description: 'How long the server waits for a database connection.',
      default: '5000',
      rule: integer(10, MAX_MILLISECONDS),
    },
    signUpsPerHour: {
      variable: 'CATCHWORD_SIGN_UPS_PER_HOUR',
      description: 'How many sign-ups one address may make in an hour.',
      default: '20',
      rule: integer(1, MAX_COUNT),
    },
    mailsPerHour: {
      variable: 'CATCHWORD_MAILS_PER_HOUR',
      description: 'How many password resets, address changes and invitations one caller may ask for in an hour.',
      default: '50',
      rule: integer(1, MAX_COUNT),
    },
    commentsPerMinute: {
      variable: 'CATCHWORD_COMMENTS_PER_MINUTE',
      description: 'How many comments one user, or one address without a credential, may write in a minute.',
      default: '10',
      rule: integer(1, MAX_COUNT),
    },
    invalidCredentialsPerMinute: {
      variable: 'CATCHWORD_INVALID_CREDENTIALS_PER_MINUTE',
      description: 'How many requests with an invalid key or token one address may send in a minute.',
      default: '60',
      rule: integer(1, MAX_COUNT),
    },
  },
});
