import { CatchwordError } from '../../../core/errors.js';
import type { RequestContext } from '../../../graphql/context.js';
import type { Service } from '../../../platform/services.js';
import { StorageError } from '../../../platform/storage/index.js';
import { callerOf } from '../../limits/caller.js';
import { type ConcurrencyLimiter, overloaded } from '../../limits/load/concurrency-limiter.js';

export function queryIn({ url }: RequestContext): Record<string, string> {
  return Object.fromEntries(new URLSearchParams(url.split(/\?(.*)/s)[1]));
}

/** Runs an upload or a download within its limit. The caller hears of a fault in the storage, and the log of its cause. */
export async function transferring<Result>(
  context: RequestContext,
  limiter: Service<ConcurrencyLimiter>,
  work: () => Promise<Result>,
): Promise<Result> {
  const { platform, requestId } = context;
  const caller = callerOf(context);
  if (limiter(platform).tryAcquire(caller) !== 'acquired') throw overloaded('Too many files are on their way.');
  try {
    return await work();
  } catch (error) {
    if (!(error instanceof StorageError)) throw error;
    platform.log.error({ requestId }, error.message);
    throw new CatchwordError('UNAVAILABLE', 'The storage for files failed.', { headers: { 'Retry-After': '5' } });
  } finally {
    limiter(platform).release(caller);
  }
}
