import {
  BREAK,
  coerceInputValue,
  type DocumentNode,
  type GraphQLNamedType,
  GraphQLScalarType,
  type GraphQLSchema,
  isInputObjectType,
  valueFromAST,
  visit,
} from 'graphql';

/** Compiling blocks the event loop, for longer the more fields there are once fragments are spread. */
const MAX_TOKENS = 1500;

/**
 * Whether graphql-jit can be trusted with a document that a caller wrote. It builds its own names by joining aliases
 * and fields with underscores, so `a_b` and `b { a }` would be taken for one field. It also notes each directive on the
 * syntax node, which is wrong for a fragment that is spread under two conditions. It is pinned, because these rules
 * follow from its source.
 */
export function isCompilable(document: DocumentNode): boolean {
  let isPlain = (document.tokenCount ?? 0) <= MAX_TOKENS;
  const refuseIf = (isRisky: boolean | undefined): unknown => {
    if (isRisky) isPlain = false;
    return isPlain ? undefined : BREAK;
  };
  visit(document, {
    Directive: () => refuseIf(true),
    Field: ({ alias, name }) =>
      refuseIf(alias ? alias.value.includes('_') || alias.value in Object.prototype : /^[^_].*_/.test(name.value)),
    Variable: ({ name }) => refuseIf(name.value in Object.prototype),
  });
  return isPlain;
}

/**
 * graphql-jit unrolls each variable's type into code, which never ends for a filter that holds filters. It finds those
 * types by name, so here each input object is a scalar that graphql-js coerces.
 */
export function withOpaqueInputs(schema: GraphQLSchema): GraphQLSchema {
  const getType = (name: string): GraphQLNamedType | undefined => {
    const type = schema.getType(name);
    if (!isInputObjectType(type)) return type;
    return new GraphQLScalarType({
      name,
      parseValue: (value) => coerceInputValue(value, type),
      parseLiteral: (node) => valueFromAST(node, type),
    });
  };
  return Object.create(schema, { getType: { value: getType } });
}
