import { loadConfig } from '../src/app/config.js';
import { registryOf } from '../src/app/project.js';
import { UNCHUNKED_SHARE } from '../src/features/limits/answers/answer-meter.js';
import { LARGEST_ANSWERS_HELD } from '../src/features/limits/answers/held-bytes.js';
import { INVALID_TOKENS, type RateLimit, WRONG_CODES, WRONG_PASSWORDS } from '../src/features/limits/attempts/rules.js';
import { limitSettings as area } from '../src/features/limits/settings.js';
import { LIMITS } from '../src/features/limits/shape/limits.js';
import { traitsOf } from '../src/graphql/mutation.js';
import { resolveNumber } from '../src/platform/config/setting.js';
import { buildSchema } from '../src/server/request-handler.js';

type Setting = Exclude<keyof typeof area.settings, 'redisUrl'>;

const TOO_COMPLEX = '400 `QUERY_TOO_COMPLEX`';
const RATE_LIMITED = '429 `RATE_LIMITED`';
const UNAVAILABLE = '503 `UNAVAILABLE`';

const figure = (value: number): string => value.toLocaleString('en-US');

/** Each limit at its default: what it is on, how much it allows, its refusal and its setting. */
export function limitRows(): string[][] {
  const config = loadConfig({});
  const mutations = Object.values(buildSchema(registryOf()).getMutationType()?.getFields() ?? {});
  const setting = (subject: string, key: Setting, unit: string, refusal: string): string[] => [
    subject,
    `${figure(config.limits[key])} ${unit}`,
    refusal,
    `\`${area.settings[key].variable}\``,
  ];
  const { maxAnswerBytes } = config.limits;
  const derived = (subject: string, value: number, unit: string, refusal: string): string[] => [
    subject,
    `${figure(value)} ${unit}`,
    refusal,
    `In proportion to \`${area.settings.maxAnswerBytes.variable}\``,
  ];
  const rule = (subject: string, { max, what, minutes }: RateLimit): string[] => [
    subject,
    `${resolveNumber(max, config)} ${what} in ${minutes} min`,
    RATE_LIMITED,
    typeof max === 'number' ? '' : `\`${max.variable}\``,
  ];

  return [
    setting('`body`', 'maxBodyBytes', 'bytes', '413 `PAYLOAD_TOO_LARGE`'),
    ...Object.entries(LIMITS).map(([name, { maximum, counted }]) => [
      `\`${name}\``,
      `${figure(maximum)} ${counted}`,
      TOO_COMPLEX,
      '',
    ]),
    setting('`cost`', 'maxCost', 'points for one operation', TOO_COMPLEX),
    setting('`answer`', 'maxAnswerBytes', 'bytes in the answer to a query', TOO_COMPLEX),
    derived(
      '`answer`',
      maxAnswerBytes * UNCHUNKED_SHARE,
      'bytes for a mutation, or a result in an event stream',
      TOO_COMPLEX,
    ),
    setting('Budget of an address', 'anonymousBudget', 'points a minute', RATE_LIMITED),
    setting('Budget of a user', 'userBudget', 'points a minute', RATE_LIMITED),
    setting('Budget of a key', 'keyBudget', 'points a minute', RATE_LIMITED),
    ...mutations.flatMap((field) => (traitsOf(field).rateLimits ?? []).map((one) => rule(`\`${field.name}\``, one))),
    rule('Any other mutation that takes a token', INVALID_TOKENS),
    rule('Any other mutation that takes a password', WRONG_PASSWORDS),
    rule('Any other mutation that takes a code', WRONG_CODES),
    setting('Invalid credentials', 'invalidCredentialsPerMinute', 'a minute from one address', RATE_LIMITED),
    setting('Operations under way', 'maxInFlight', 'in one process, half of them for one caller', UNAVAILABLE),
    derived(
      'Answers held',
      maxAnswerBytes * LARGEST_ANSWERS_HELD,
      `bytes in one process, ${figure(maxAnswerBytes)} for one caller`,
      UNAVAILABLE,
    ),
    setting('Time for an operation', 'requestTimeoutMs', 'ms', UNAVAILABLE),
    setting('Time for an SQL statement', 'statementTimeoutMs', 'ms', '`UNAVAILABLE` on the field'),
    setting('Wait for a database connection', 'poolTimeoutMs', 'ms', '`UNAVAILABLE` on the field'),
  ];
}
