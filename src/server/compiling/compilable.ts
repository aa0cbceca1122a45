import {
  BREAK,
  type DocumentNode,
  type GraphQLSchema,
  type GraphQLType,
  getNamedType,
  isInputObjectType,
  typeFromAST,
  visit,
} from 'graphql';

/** Compiling blocks the event loop, for longer the more fields there are once fragments are spread. */
const MAX_TOKENS = 1500;

/**
 * Whether graphql-jit can be trusted with a document that a caller wrote. It builds its own names by joining aliases
 * and fields with underscores, so `a_b` and `b { a }` would be taken for one field. It also notes each directive on the syntax
 * node, which is wrong for a fragment that is spread under two conditions. And it unrolls a variable's type into code,
 * which for a filter that holds filters blocks the process until the stack overflows. It is pinned, because these rules
 * follow from its source.
 */
export function isCompilable(schema: GraphQLSchema, document: DocumentNode): boolean {
  let isPlain = (document.tokenCount ?? 0) <= MAX_TOKENS;
  const refuseIf = (isRisky: boolean | undefined): unknown => {
    if (isRisky) isPlain = false;
    return isPlain ? undefined : BREAK;
  };
  visit(document, {
    Directive: () => refuseIf(true),
    Field: ({ alias, name }) =>
      refuseIf(alias ? alias.value.includes('_') || alias.value in Object.prototype : /^[^_].*_/.test(name.value)),
    VariableDefinition: ({ type }) => refuseIf(isRecursive(typeFromAST(schema, type))),
    Variable: ({ name }) => refuseIf(name.value in Object.prototype),
  });
  return isPlain;
}

function isRecursive(type: GraphQLType | undefined, around: GraphQLType[] = []): boolean {
  const named = getNamedType(type);
  if (!isInputObjectType(named)) return false;
  if (around.includes(named)) return true;
  return Object.values(named.getFields()).some((field) => isRecursive(field.type, [...around, named]));
}
