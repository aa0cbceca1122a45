import { type GraphQLField, type GraphQLObjectType, type GraphQLSchema, getNamedType, isLeafType } from 'graphql';
import type { Answer } from '../../support/server.js';
import type { Row } from './row.js';
import { idOf, type Scene } from './scene.js';

export interface Question {
  query: string;
  variables: object;
}

export const ROOT_TYPES = ['Query', 'Mutation', 'Subscription'];

/** The smallest operation that reaches a coordinate. What was asked for comes back under the alias `it`. */
export async function questionFor(
  schema: GraphQLSchema,
  coordinate: string,
  row: Row,
  scene: Scene,
): Promise<Question> {
  const [typename = '', fieldName] = coordinate.split('.');
  const values: object = row.input ? { input: await row.input(scene) } : ((await row.args?.(scene)) ?? {});
  const field = fieldName ? (schema.getType(typename) as GraphQLObjectType).getFields()[fieldName] : undefined;
  const args = field?.args.filter(({ name }) => name in values) ?? [];
  const declared = args.map(({ name, type }) => `$${name}: ${type}`);
  const selection = field ? select(field, parenthesized(args.map(({ name }) => `${name}: $${name}`))) : 'it: id';
  if (ROOT_TYPES.includes(typename)) {
    return { query: `${typename.toLowerCase()} ${parenthesized(declared)} { ${selection} }`, variables: values };
  }
  const node = typename.replace(/Custom$/, '');
  const onNode = node === typename ? selection : `custom { ${selection} }`;
  return {
    query: `query ($node: ID! ${declared}) { node(id: $node) { ... on ${node} { ${onNode} } } }`,
    variables: { ...values, node: idOf(node, await row.on!(scene)) },
  };
}

const parenthesized = (parts: string[]) => (parts.length > 0 ? `(${parts.join(', ')})` : '');

function select({ name, type }: GraphQLField<unknown, unknown>, args: string): string {
  return `it: ${name}${args} ${isLeafType(getNamedType(type)) ? '' : '{ __typename }'}`;
}

/** Sends a question. Of a subscription it takes the first result. */
export async function ask(
  question: Question,
  headers: Record<string, string>,
  row: Row,
  scene: Scene,
): Promise<Answer> {
  if (row.cookie)
    headers = { ...headers, Cookie: [headers.Cookie, await row.cookie(scene)].filter(Boolean).join('; ') };
  if (!row.provoke) return scene.server.send(question.query, question.variables, headers);
  const response = await fetch(scene.server.url, {
    method: 'POST',
    headers: { 'Content-Type': 'application/json', Accept: 'text/event-stream', ...headers },
    body: JSON.stringify(question),
  });
  if (response.ok) await row.provoke(scene);
  let text = '';
  for await (const chunk of response.body!.pipeThrough(new TextDecoderStream())) {
    text += chunk;
    if (/^data: \{.*\n/m.test(text)) break;
  }
  const result = JSON.parse(/^data: (\{.*)/m.exec(text)?.[1] ?? text);
  return { status: response.status, headers: response.headers, ...result };
}

/** `allowed`, `hidden`, an error's code, or `401` and the code. */
export function outcomeOf({ status, data, errors = [] }: Answer): string {
  const value = data && 'node' in data ? (data.node?.custom ?? data.node)?.it : data?.it;
  const isGiven = [value].flat()[0] != null;
  if (errors.length === 0) return isGiven ? 'allowed' : 'hidden';
  const [{ extensions, message }] = errors;
  if (status === 401) return `401 ${extensions.code}`;
  if (isGiven) return `given with ${extensions.code}`;
  if (extensions.code === 'NOT_FOUND') return 'hidden';
  return ['FORBIDDEN', 'UNAUTHENTICATED', 'STEP_UP_REQUIRED'].includes(extensions.code)
    ? extensions.code
    : `${extensions.code}: ${message}`;
}
