import { CatchwordError } from '../../../core/errors.js';
import type { RequestContext } from '../../../graphql/context.js';
import { andThen } from '../../../platform/maybe-promise.js';
import { jsonTypeFor } from '../../../server/answers/send-body.js';
import { errorJson } from '../../../server/errors/public-error.js';
import type { Plugin } from '../../../server/phases.js';
import { chargeBudget } from '../../limits/budgets/charge.js';
import { PRICES } from '../../limits/cost/prices.js';
import { tooComplex } from '../../limits/shape/limits.js';
import { bodyOf, InnerRequests, unexpectedAnswer } from '../inner-requests.js';
import { transportSettings } from '../settings.js';
import { type OperationAnswer, sendAnswers } from './answer.js';

/**
 * Answers a JSON array of operations with an array of results. Yoga's own batching is not used: it runs them all at
 * once, and passes the hooks that settle budgets, attempts and quotas only once for the whole.
 */
export function useBatches(): Plugin {
  return {
    onRequestParse({ serverContext: context, requestParser, setRequestParser }) {
      if (!requestParser || context.req.method !== 'POST') return;
      setRequestParser(
        (request) =>
          andThen(requestParser(request), (params) =>
            Array.isArray(params) ? (answerBatch(context, params) as never) : params,
          ) as never,
      );
    },
  };
}

async function answerBatch(context: RequestContext, operations: unknown[]): Promise<Response> {
  const mediaType = jsonTypeFor(context.req.headers.accept);
  if (!mediaType) throw new CatchwordError('NOT_ACCEPTABLE', 'A batch is answered as JSON. Accept application/json.');
  checkBatch(context, operations);
  const bodies = operations.map(bodyOf);
  await chargePadding(context, bodies);
  await sendAnswers(context, await runInOrder(context, bodies, mediaType), mediaType);
  // Yoga leaves alone a response that has ended.
  return new Response();
}

function checkBatch({ platform, batchResponse, staleCredential }: RequestContext, { length }: unknown[]): void {
  // A signature covers the whole body, so no operation could make up for a bad one.
  if (staleCredential?.fault === 'unproven') throw staleCredential;
  if (batchResponse) throw new CatchwordError('BAD_REQUEST', 'A batch may not hold another batch.');
  if (length === 0) throw new CatchwordError('BAD_REQUEST', 'A batch must hold at least one operation.');
  const maximum = transportSettings.of(platform.config).maxBatchOperations;
  if (length > maximum) throw tooComplex('batch', `has ${length} operations`, length, maximum);
}

/** Each operation pays for its own bytes. The batch pays for the rest, such as white space. */
async function chargePadding(context: RequestContext, bodies: string[]): Promise<void> {
  const padding = bodies.reduce((rest, body) => rest - Buffer.byteLength(body), context.bodyBytes ?? 0);
  const points = Math.round(padding * PRICES.requestByte);
  if (points > 0) await chargeBudget(context, points);
}

/** One at a time, so that each sees what the earlier ones wrote. It stops when the client leaves. */
async function runInOrder(batch: RequestContext, bodies: string[], accept: string): Promise<OperationAnswer[]> {
  const { res, isProven } = batch;
  const requests = new InnerRequests(batch);
  const answers: OperationAnswer[] = [];
  const keyedMutations: string[] = [];
  let latest: RequestContext | undefined;
  const prepare = (context: RequestContext): void => {
    latest = Object.assign(context, { batchResponse: res, isProven, keyedMutations });
  };
  // Each large answer listens for the close.
  res.setMaxListeners(0);

  for (const body of bodies) {
    // A mutation that has timed out may still be running.
    if (latest?.operation?.type === 'mutation') await latest.operationEnd;
    if (res.destroyed) break;
    const leaving = new AbortController();
    const leave = (): void => leaving.abort();
    res.once('close', leave);
    try {
      const answer = await requests.send({ body, headers: { accept }, prepare, signal: leaving.signal });
      const chunks: Buffer[] = await answer.toArray();
      if (!answer.headers['content-type']?.includes('json')) throw unexpectedAnswer(answer);
      answers.push({ status: answer.statusCode ?? 200, headers: answer.headers, chunks });
    } catch (error) {
      if (!res.destroyed) answers.push(failure(error, batch));
    } finally {
      res.off('close', leave);
    }
  }
  return answers;
}

function failure(thrown: unknown, batch: RequestContext): OperationAnswer {
  const error = errorJson(thrown, batch);
  return { status: error.extensions.status, headers: {}, chunks: [Buffer.from(JSON.stringify({ errors: [error] }))] };
}
