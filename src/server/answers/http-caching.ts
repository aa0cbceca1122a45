import type { ExecutionResult } from 'graphql';
import { isAsyncIterable } from 'graphql-yoga';
import { ANONYMOUS } from '../../core/actor.js';
import type { RequestContext } from '../../graphql/context.js';
import { defineSettings, integer } from '../../platform/config/setting.js';
import { andThen, type MaybePromise } from '../../platform/maybe-promise.js';
import type { Platform } from '../../platform/platform.js';
import type { Plugin } from '../phases.js';
import { jsonTypeFor, sendBody, sendChunks } from './send-body.js';
import { SerializedData } from './serialized-data.js';

export const httpCacheSettings = defineSettings({
  name: 'cache',
  title: 'Caching',
  settings: {
    maxAgeSeconds: {
      variable: 'CATCHWORD_HTTP_MAX_AGE_SECONDS',
      description:
        'How long a browser or a CDN may reuse an anonymous GET answer without asking. No change evicts it there.',
      default: '0',
      rule: integer(0, 86_400),
    },
  },
});

const VARY = 'Accept, Accept-Encoding, Authorization, Cookie, X-API-Key';
const DATA_START = Buffer.from('{"data":');

/** Tells browsers and proxies what they may keep, and writes each answer that has data. */
export function useHttpCaching({ config }: Platform): Plugin {
  const shared = `public, max-age=${httpCacheSettings.of(config).maxAgeSeconds}, must-revalidate`;
  const ignored = new Response();

  function write(context: RequestContext, { data, errors, extensions }: ExecutionResult): MaybePromise<void> {
    const { req, res } = context;
    const isCacheable = req.method === 'GET' && !errors && !res.hasHeader('Cache-Control');
    if (!isCacheable) forbidCaching(context);
    const serialized = isCacheable ? SerializedData.of(data) : SerializedData.known(data);
    if (!serialized) return sendBody(context, JSON.stringify({ errors, data, extensions }));

    if (isCacheable) {
      res.setHeader('Cache-Control', context.actor === ANONYMOUS ? shared : 'private, no-cache');
      res.setHeader('ETag', serialized.etag).appendHeader('Vary', VARY);
      if (matches(req.headers['if-none-match'], serialized.etag)) return void res.writeHead(304).end();
    }
    const start = errors ? Buffer.from(`{"errors":${JSON.stringify(errors)},"data":`) : DATA_START;
    const end = extensions ? `,"extensions":${JSON.stringify(extensions)}}` : '}';
    return sendChunks(context, [start, ...serialized.chunks, Buffer.from(end)]);
  }

  return {
    onResultProcess({ result, resultProcessor, setResultProcessor, serverContext }) {
      const context = serverContext as RequestContext;
      // nginx would otherwise hold events back until its buffer is full.
      if (isAsyncIterable(result)) return void context.res.setHeader('X-Accel-Buffering', 'no');
      if (Array.isArray(result) || !resultProcessor) return;
      const mediaType = jsonTypeFor(context.req.headers.accept);
      if (result.data === undefined || !mediaType) return forbidCaching(context);
      context.res.setHeader('Content-Type', `${mediaType}; charset=utf-8`);
      // Yoga leaves alone a response that has ended, and its own way costs a stream and two writes.
      setResultProcessor(
        (final) => andThen(write(context, final as ExecutionResult), () => ignored) as never,
        mediaType,
      );
    },
  };
}

export function forbidCaching({ actor, res }: RequestContext): void {
  res.setHeader('Cache-Control', actor === ANONYMOUS ? 'no-store' : 'private, no-store');
}

/** The weak comparison of RFC 9110, section 13.1.2. */
function matches(ifNoneMatch: string | undefined, etag: string): boolean {
  return ifNoneMatch === '*' || Boolean(ifNoneMatch?.includes(etag.slice('W/'.length)));
}
