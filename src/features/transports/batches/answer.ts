import type { IncomingHttpHeaders } from 'node:http';
import type { RequestContext } from '../../../graphql/context.js';
import { forbidCaching } from '../../../server/answers/http-caching.js';
import { sendChunks } from '../../../server/answers/send-body.js';
import { limitSettings } from '../../limits/settings.js';

export interface OperationAnswer {
  status: number;
  headers: IncomingHttpHeaders;
  chunks: Buffer[];
}

type Choice = (values: string[]) => string | undefined;

const last: Choice = (values) => values.at(-1);
const least =
  (rank: (value: string) => number): Choice =>
  (values) =>
    values.toSorted((a, b) => rank(a) - rank(b))[0];

/** The operations' headers that the batch passes on, each with the value that holds for the whole. */
const MERGED_HEADERS: Record<string, Choice> = {
  RateLimit: last,
  'RateLimit-Policy': last,
  'Retry-After': least((seconds) => -Number(seconds)),
  'WWW-Authenticate': last,
  'Idempotent-Replayed': last,
  Deprecation: least((date) => Number(date.slice('@'.length))),
  Sunset: least(Date.parse),
};

/** The status is 200 unless every operation has the same other one, so that no client sends again what has run. */
export async function sendAnswers(batch: RequestContext, answers: OperationAnswer[], mediaType: string): Promise<void> {
  const { res, platform } = batch;
  if (res.destroyed) return;
  const [status = 200, ...others] = new Set(answers.map(({ status }) => status));
  res.statusCode = others.length === 0 ? status : 200;
  res.setHeader('Content-Type', `${mediaType}; charset=utf-8`);
  forbidCaching(batch);
  for (const [name, choose] of Object.entries(MERGED_HEADERS)) {
    const value = choose(answers.flatMap(({ headers }) => headers[name.toLowerCase()] ?? []));
    if (value !== undefined) res.setHeader(name, value);
  }
  for (const cookie of cookiesOf(answers)) res.appendHeader('Set-Cookie', cookie);

  // The answers' memory is reserved until they are sent, so a client that stops reading is dropped.
  res.setTimeout(limitSettings.of(platform.config).requestTimeoutMs);
  const entries = answers.flatMap(({ chunks }, index) => [Buffer.from(index === 0 ? '[' : ','), ...chunks]);
  await sendChunks(batch, [...entries, Buffer.from(']')]);
}

/** The last of each name. A refusal clears a stale cookie, which must not undo a sign-in earlier in the batch. */
function cookiesOf(answers: OperationAnswer[]): Iterable<string> {
  const refusalsFirst = answers.toSorted((a, b) => Number(b.status >= 400) - Number(a.status >= 400));
  const cookies = refusalsFirst.flatMap(({ headers }) => headers['set-cookie'] ?? []);
  return new Map(cookies.map((cookie) => [cookie.slice(0, cookie.indexOf('=')), cookie])).values();
}
