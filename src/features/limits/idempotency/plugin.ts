import {
  type ExecutionResult,
  GraphQLError,
  getOperationAST,
  Kind,
  type OperationDefinitionNode,
  type SelectionSetNode,
} from 'graphql';
import { CatchwordError } from '../../../core/errors.js';
import { hasOnlyMutationsWith } from '../../../graphql/mutation.js';
import type { Registry } from '../../../platform/platform.js';
import { masked, rootCause } from '../../../server/errors/public-error.js';
import type { Plugin } from '../../../server/phases.js';
import { runOnce, withoutAnswer } from './claims.js';
import { authorizeReplay, type ReplayTerms, replayTermsOf } from './replay.js';

declare module '../../../graphql/mutation.js' {
  interface MutationTraits {
    /** Not for one that hands out a credential, which must check its password or token every time. */
    isIdempotentForGuests?: boolean;
  }
}

declare module '../../../graphql/context.js' {
  interface RequestContext {
    /** In a batch: the earlier mutations that were carried out or replayed under its `Idempotency-Key`. */
    keyedMutations?: string[];
  }
}

const KEY = /^[\x20-\x7e]{1,255}$/;

/** Payload fields that tell nothing but that the change was made. */
const CONFIRMATIONS = ['deletedId', 'success', '__typename'];

interface StoredResult {
  /** Absent from an answer that release 0.1.0 stored. */
  terms?: ReplayTerms;
  data: ExecutionResult['data'];
  errors?: { code: string; message: string; path: GraphQLError['path']; extensions?: Record<string, unknown> }[];
}

/** Makes a mutation that is sent again with the same `Idempotency-Key` happen once. */
export function useIdempotency(): Plugin {
  return {
    onExecute({ args, executeFn, setExecuteFn }) {
      const context = args.contextValue;
      const key = context.req.headers['idempotency-key'];
      if (typeof key !== 'string') return;
      const operation = getOperationAST(args.document, args.operationName);
      if (
        operation?.operation !== 'mutation' ||
        !(context.actor.userId || hasOnlyMutationsWith('isIdempotentForGuests', args.schema, operation))
      )
        return;
      if (!KEY.test(key)) throw new CatchwordError('BAD_REQUEST', 'Idempotency-Key must be 1 to 255 ASCII characters.');

      setExecuteFn(async (executionArgs) => {
        const request = JSON.stringify(
          [context.params.query, args.operationName, args.variableValues ?? {}],
          inKeyOrder,
        );
        let fresh: ExecutionResult | undefined;
        const { keyedMutations } = context;
        const { answer, isSpent } = await runOnce(context, keyFor(key, request, keyedMutations), request, async () => {
          const { actor } = context;
          fresh = (await executeFn(executionArgs)) as ExecutionResult;
          return JSON.stringify({ ...toStored(fresh), terms: replayTermsOf(context, actor) });
        });
        if (isSpent) keyedMutations?.push(request);
        if (fresh) return fresh;
        const result: StoredResult = JSON.parse(answer);
        if (!result.terms) throw withoutAnswer('was stored by an earlier release, without the rights that it needs');
        authorizeReplay(context, result.terms, onlyConfirms(operation));
        context.res.setHeader('Idempotent-Replayed', 'true');
        return fromStored(result, context.platform.registry);
      });
    },
  };
}

/**
 * The first mutation of a batch to change anything takes the key, as if it came alone. Later ones get keys derived from
 * their content, not their position, so a retry that is batched differently is replayed or refused, and never run again.
 */
function keyFor(key: string, request: string, earlier: string[] = []): string | unknown[] {
  return earlier.length === 0 ? key : [key, request, earlier.filter((other) => other === request).length];
}

function onlyConfirms({ selectionSet }: OperationDefinitionNode): boolean {
  return selectionSet.selections.every(
    (node) => node.kind === Kind.FIELD && (!node.selectionSet || selectsOnly(CONFIRMATIONS, node.selectionSet)),
  );
}

function selectsOnly(names: string[], { selections }: SelectionSetNode): boolean {
  return selections.every((node) => node.kind === Kind.FIELD && names.includes(node.name.value));
}

/** Many clients write an object's keys in no fixed order, and a retry must still be known. */
function inKeyOrder(_key: string, value: unknown): unknown {
  if (value === null || typeof value !== 'object' || Array.isArray(value)) return value;
  return Object.fromEntries(Object.entries(value).sort(([a], [b]) => (a < b ? -1 : 1)));
}

function toStored({ data, errors }: ExecutionResult): StoredResult {
  return {
    data,
    errors: errors?.map((error) => {
      const { code, message, details } = masked(rootCause(error));
      return { code, message, path: error.path, extensions: details.extensions };
    }),
  };
}

function fromStored({ data, errors }: StoredResult, registry: Registry): ExecutionResult {
  if (!errors) return { data };
  return {
    data,
    errors: errors.map(
      ({ code, message, path, extensions }) =>
        new GraphQLError(message, {
          path,
          originalError: new CatchwordError(registry.errors.get(code) ?? 'INTERNAL_SERVER_ERROR', message, {
            extensions,
          }),
        }),
    ),
  };
}
