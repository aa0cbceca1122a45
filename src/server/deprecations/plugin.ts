import {
  type ExecutionArgs,
  type GraphQLType,
  getNamedType,
  getOperationAST,
  isScalarType,
  type OperationDefinitionNode,
  typeFromAST,
} from 'graphql';
import type { RequestContext } from '../../graphql/context.js';
import type { Plugin } from '../phases.js';
import { type Catalogue, catalogueOf, type Deprecation } from './catalogue.js';
import { type Meet, walkOperation, walkValue } from './usage.js';

declare module '../../graphql/context.js' {
  interface RequestContext {
    /** What the operation used that is deprecated. It is logged and counted when the request ends. */
    deprecations?: readonly Deprecation[];
  }
}

interface Usage {
  written: Deprecation[];
  /** The variables whose values can name an input field or an enum value. */
  variables: { name: string; type: GraphQLType | undefined }[];
}

/** Finds what an operation uses that is deprecated, in its text once and in its variables each time. */
export function useDeprecations(): Plugin {
  const usages = new WeakMap<OperationDefinitionNode, Usage>();
  let catalogue: Catalogue = new Map();

  const collectInto =
    (found: Set<Deprecation>): Meet =>
    (member) => {
      const deprecation = member && catalogue.get(member);
      if (deprecation) found.add(deprecation);
    };

  function analyse({ schema, document }: ExecutionArgs, operation: OperationDefinitionNode): Usage {
    const written = new Set<Deprecation>();
    walkOperation(schema, document, operation, collectInto(written));
    const variables = (operation.variableDefinitions ?? [])
      .map(({ variable, type }) => ({ name: variable.name.value, type: typeFromAST(schema, type) }))
      .filter(({ type }) => !isScalarType(getNamedType(type)));
    const usage = { written: [...written], variables };
    usages.set(operation, usage);
    return usage;
  }

  function usedBy(args: ExecutionArgs): Deprecation[] {
    const operation = getOperationAST(args.document, args.operationName);
    if (!operation) return [];
    const { written, variables } = usages.get(operation) ?? analyse(args, operation);
    if (variables.length === 0) return written;
    const used = new Set(written);
    for (const { name, type } of variables) walkValue(type, args.variableValues?.[name], collectInto(used));
    return [...used];
  }

  function announce({ args, context }: { args: ExecutionArgs; context: RequestContext }): void {
    if (catalogue.size > 0) announceDeprecations(context, usedBy(args));
  }

  return {
    onSchemaChange({ schema }) {
      catalogue = catalogueOf(schema);
    },
    onExecute: announce,
    onSubscribe: announce,
  };
}

/** Sets `Deprecation` (RFC 9745) and `Sunset` (RFC 8594) to the earliest dates, by which the caller must act. */
export function announceDeprecations(context: RequestContext, used: readonly Deprecation[]): void {
  if (used.length === 0) return;
  context.deprecations = used;
  const dates = used.flatMap(({ since }) => since?.getTime() ?? []);
  if (dates.length > 0) context.res.setHeader('Deprecation', `@${Math.min(...dates) / 1000}`);
  const sunsets = used.flatMap(({ sunset }) => sunset?.getTime() ?? []);
  if (sunsets.length > 0) context.res.setHeader('Sunset', new Date(Math.min(...sunsets)).toUTCString());
}
