import {
  type DocumentNode,
  type ExecutionArgs,
  type ExecutionResult,
  execute,
  type FieldNode,
  GraphQLError,
  getOperationAST,
  type OperationDefinitionNode,
  visit,
} from 'graphql';
import { type CompiledQuery, compileQuery, isCompiledQuery } from 'graphql-jit';
import { andThen, type MaybePromise } from '../../platform/maybe-promise.js';
import type { Plugin } from '../phases.js';
import { isCompilable, withOpaqueInputs } from './compilable.js';

/** Compiling costs about as much as it saves in this many runs, so a query that is seen once never pays for it. */
export const RUNS_BEFORE_COMPILING = 10;

type Execute = (args: ExecutionArgs) => MaybePromise<ExecutionResult>;

/**
 * Compiles a query that keeps coming to a JavaScript function. Any other runs on graphql-js: Yoga's own executor writes
 * fields in the order that they finish, against the specification, which would give the same data many ETags.
 */
export function useCompiledQueries(): Plugin {
  const operations = new WeakMap<OperationDefinitionNode, { runs: number; execute?: Execute }>();

  return {
    onExecute({ args, setExecuteFn }) {
      const operation = getOperationAST(args.document, args.operationName);
      if (operation?.operation !== 'query') return setExecuteFn(execute);
      let known = operations.get(operation);
      if (!known) {
        known = { runs: 0 };
        operations.set(operation, known);
      }
      if (known.runs++ === RUNS_BEFORE_COMPILING) known.execute = compile(args);
      setExecuteFn(known.execute ?? execute);
    },
  };
}

function compile({ schema, document, operationName }: ExecutionArgs): Execute | undefined {
  if (!isCompilable(document)) return undefined;
  const compiled = compileQuery(withOpaqueInputs(schema), document, operationName ?? undefined, {
    disablingCapturingStackErrors: true,
  });
  return isCompiledQuery(compiled) ? executorOf(compiled) : undefined;
}

/** Apart from `compile`, so that the function does not hold on to the request that happened to compile it. */
function executorOf({ query }: CompiledQuery): Execute {
  return ({ document, contextValue, variableValues }) =>
    andThen(query(undefined, contextValue, variableValues ?? {}), (result) => withLocatedErrors(result, document));
}

/** graphql-jit's errors have a line and a column, where the other plugins and Yoga look for syntax nodes. */
function withLocatedErrors(result: ExecutionResult, document: DocumentNode): ExecutionResult {
  if (!result.errors) return result;
  const fields = new Map<string, FieldNode>();
  visit(document, {
    Field(node) {
      fields.set(`${node.loc?.startToken.line}:${node.loc?.startToken.column}`, node);
    },
  });
  const errors = result.errors.map(({ message, locations = [], path, originalError }) => {
    const nodes = locations.flatMap(({ line, column }) => fields.get(`${line}:${column}`) ?? []);
    return new GraphQLError(message, { nodes, path, originalError });
  });
  return { ...result, errors };
}
