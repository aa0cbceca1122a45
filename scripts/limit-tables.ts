import { loadConfig } from '../src/app/config.js';
import { registryOf } from '../src/app/project.js';
import { UNCHUNKED_SHARE } from '../src/features/limits/answers/answer-meter.js';
import { LARGEST_ANSWERS_HELD } from '../src/features/limits/answers/held-bytes.js';
import { INVALID_TOKENS, type RateLimit, WRONG_CODES, WRONG_PASSWORDS } from '../src/features/limits/attempts/rules.js';
import { LARGE_BODY_BYTES } from '../src/features/limits/load/bodies.js';
import { limitSettings } from '../src/features/limits/settings.js';
import { LIMITS } from '../src/features/limits/shape/limits.js';
import { transportSettings } from '../src/features/transports/settings.js';
import { TRAFFIC } from '../src/features/transports/websockets/connection.js';
import { traitsOf } from '../src/graphql/mutation.js';
import { type Adjustable, resolveNumber } from '../src/platform/config/setting.js';
import { buildSchema } from '../src/server/request-handler.js';
import { CAPS } from './cap-rows.js';
import { table } from './markdown-table.js';

const config = loadConfig({});
const { ref } = limitSettings;
const figure = (value: number): string => value.toLocaleString('en-US');
const code = (name: string): string => `\`${name}\``;

/** `share` is for a limit that is a multiple of its setting. */
function row(subject: string, max: Adjustable, unit: string, share = 1): string[] {
  const setting = typeof max === 'number' ? '' : `${share === 1 ? '' : `${share} × `}${code(max.variable)}`;
  return [subject, `${figure(resolveNumber(max, config) * share)} ${unit}`, setting];
}

function sizeRows(): string[][] {
  return [
    row('`body`', ref('maxBodyBytes'), 'bytes'),
    ...Object.entries(LIMITS).map(([name, { maximum, counted }]) => row(code(name), maximum, counted)),
    row('`batch`', transportSettings.ref('maxBatchOperations'), 'operations'),
    row('`cost`', ref('maxCost'), 'points for one operation'),
    row('`answer`', ref('maxAnswerBytes'), 'bytes in the response to a query'),
    row('`answer`', ref('maxAnswerBytes'), 'bytes for a mutation, or a result in an event stream', UNCHUNKED_SHARE),
  ];
}

function rateRows(): string[][] {
  const subjects = new Map<RateLimit, string[]>();
  const add = (limit: RateLimit, subject: string): unknown =>
    subjects.set(limit, [...(subjects.get(limit) ?? []), subject]);
  for (const field of Object.values(buildSchema(registryOf()).getMutationType()?.getFields() ?? {})) {
    for (const limit of traitsOf(field).rateLimits ?? []) add(limit, code(field.name));
  }
  add(WRONG_PASSWORDS, 'Other mutations that take a password');
  add(INVALID_TOKENS, 'Other mutations that take a token');
  add(WRONG_CODES, 'Other mutations that take a code');

  return [
    row('Budget of an address', ref('anonymousBudget'), 'points a minute'),
    row('Budget of a user', ref('userBudget'), 'points a minute'),
    row('Budget of a key', ref('keyBudget'), 'points a minute'),
    row('Invalid credentials', ref('invalidCredentialsPerMinute'), 'a minute from one address'),
    ...[...subjects].map(([{ max, what, minutes }, names]) => row(names.join(', '), max, `${what} in ${minutes} min`)),
  ];
}

function loadRows(): string[][] {
  const held = `bytes in one process, ${figure(config.limits.maxAnswerBytes)} for one caller`;
  return [
    row('Operations under way', ref('maxInFlight'), 'in one process, half of them for one caller'),
    row('Unread responses', ref('maxAnswerBytes'), held, LARGEST_ANSWERS_HELD),
    row('Time for an operation', ref('requestTimeoutMs'), 'ms'),
    row('Time for an SQL statement', ref('statementTimeoutMs'), 'ms'),
    row('Wait for a database connection', ref('poolTimeoutMs'), 'ms'),
  ];
}

function webSocketRows(): string[][] {
  const window = `on one socket in ${TRAFFIC.windowMs / 1000} s`;
  return [
    row('Open sockets', transportSettings.ref('maxWebSockets'), 'in one process'),
    row('Open sockets', transportSettings.ref('webSocketsPerCaller'), 'in one process for one caller'),
    row('One message', LARGE_BODY_BYTES, 'bytes'),
    row('Traffic from the client', TRAFFIC.messages, `messages ${window}`),
    row('Traffic from the client', TRAFFIC.bytes, `bytes ${window}`),
  ];
}

function capRows(): string[][] {
  return CAPS.map(({ name, max, holder, counted, code: refusal }) =>
    row(code(name), max, `${counted}, ${holder.replace(/^\w+/, 'per')}${refusal ? ` (${code(refusal)})` : ''}`),
  );
}

/** Every limit at its default, in the order of the page's sections. */
export function limitTables(): string[] {
  return [sizeRows(), rateRows(), loadRows(), webSocketRows(), capRows()].map((rows) =>
    table(['Limit', 'Allows', 'Setting'], rows),
  );
}
