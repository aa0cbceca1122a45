import type { ExecutionResult } from 'graphql';
import { type DocumentNode, getOperationAST, Kind } from 'graphql';
import type { GraphQLParams } from 'graphql-yoga';
import { ANONYMOUS } from '../../../core/actor.js';
import type { RequestContext } from '../../../graphql/context.js';
import { andThen } from '../../../platform/maybe-promise.js';
import { metrics } from '../../../platform/metrics.js';
import type { Platform } from '../../../platform/platform.js';
import { SerializedData } from '../../../server/answers/serialized-data.js';
import { announceDeprecations } from '../../../server/deprecations/plugin.js';
import { publicUrlOf } from '../../../server/mount.js';
import type { Plugin } from '../../../server/phases.js';
import { AnswerMeter } from '../../limits/answers/answer-meter.js';
import { chargeBudget } from '../../limits/budgets/charge.js';
import { cacheSettings } from '../settings.js';
import { AnswerCache } from './answer-cache.js';

const resultOf = (data: SerializedData): ExecutionResult => ({ data: data as never });

/** Answers an anonymous query from memory, before it is parsed. The caller pays what running it would have cost. */
export function useResponseCache(platform: Platform): Plugin {
  if (!cacheSettings.of(platform.config).isOn) return {};
  const cache = new AnswerCache(platform);
  const lookups = metrics(platform)?.counter('response_cache_lookups_total', 'Anonymous operations.', ['result']);
  const documents = new WeakMap<RequestContext, DocumentNode>();

  return {
    onParams({ params, context, paramsHandler, setParamsHandler }) {
      const key = keyOf(params, context);
      if (key === null) return;
      const known = cache.get(key);
      lookups?.inc({ result: known ? 'hit' : 'miss' });

      setParamsHandler((payload) => {
        if (known) {
          context.operation = known.operation;
          announceDeprecations(context, known.deprecations ?? []);
          context.price = known.price;
          return andThen(chargeBudget(context, known.price), () =>
            new AnswerMeter(context).finish(resultOf(known.data)),
          );
        }
        const readAt = cache.now;
        return andThen(paramsHandler(payload), (result) => {
          const document = documents.get(context);
          if (!document || !isShareable(context) || !('data' in result) || result.errors) return result;
          const { price = 0, operation, deprecations } = context;
          const data = SerializedData.of(result.data);
          const publicationIds = publicationsBehind(document, context, params.operationName);
          cache.set(key, { data, price, operation, deprecations, publicationIds, readAt });
          return resultOf(data);
        });
      });
    },
    onExecute({ args, context }) {
      if (context.actor === ANONYMOUS && context.operation?.type === 'query') documents.set(context, args.document);
    },
  };
}

function keyOf(params: GraphQLParams | null, context: RequestContext): string | null {
  if (context.actor !== ANONYMOUS || context.staleCredential) return null;
  if (typeof params?.query !== 'string' || params.extensions?.dryRun) return null;
  // An answer may hold addresses, and without a public URL those rest on a header that the caller chose.
  return JSON.stringify([publicUrlOf(context), params.operationName, params.variables]) + params.query;
}

/** A field that differs from caller to caller says so in `Cache-Control`. */
function isShareable({ res }: RequestContext): boolean {
  return !res.hasHeader('Cache-Control');
}

declare module '../../../graphql/context.js' {
  interface RequestContext {
    /** What `Query.publication` has found so far. */
    foundPublicationIds?: (string | null)[];
  }
}

/**
 * The publications whose changes could alter a query's answer, or null for all of them. All that an anonymous caller
 * can reach from `Query.publication` belongs to that publication. No other way in says where it leads.
 */
function publicationsBehind(document: DocumentNode, context: RequestContext, name?: string): string[] | null {
  if (context.hasAddedFields) return null;
  const roots = getOperationAST(document, name)?.selectionSet.selections ?? [];
  const isConfined = roots.every(
    (root) => root.kind === Kind.FIELD && ['publication', '__typename'].includes(root.name.value),
  );
  const found = context.foundPublicationIds ?? [];
  // A publication that was not found has no id yet, and any change may be its creation.
  return isConfined && found.every((id) => id !== null) ? found : null;
}
