import { type GraphQLField, getNamedType, isLeafType, isObjectType, isRequiredArgument } from 'graphql';
import { registryOf } from '../../src/app/project.js';
import { decodeGlobalId } from '../../src/core/global-id.js';
import { buildSchema } from '../../src/server/request-handler.js';
import type { Client } from '../support/server.js';

export interface Question {
  query: string;
  variables?: object;
}

/** Answered by Stripe, and not from the database. */
const NOT_STORED = ['upcomingInvoice'];

const FIRST = `{
  viewer { id }
  users { nodes { id } }
  auditLog(first: 100) { nodes { id } }
  publication(slug: "gazette") {
    id
    renamed: post(slug: "old-address") { id }
    found: posts(filter: { search: "cafe" }) { nodes { id } }
    scheduled: posts(filter: { status: SCHEDULED }) { nodes { id } }
    drafts: posts(filter: { status: DRAFT, kind: PAGE }) { nodes { id } }
    pending: comments(filter: { status: PENDING }) { nodes { id } }
  }
}`;

/** Queries for every field that the client may read, of every object that it can reach. */
export async function findQuestions(client: Client): Promise<Question[]> {
  const schema = buildSchema(registryOf());
  const ids = new Set<string>();
  async function ask({ query, variables }: Question) {
    const { data, errors = [] } = await client.send(query, variables);
    for (const [, id] of JSON.stringify(data).matchAll(/"id":"([^"]+)"/g)) ids.add(id!);
    return errors;
  }
  const questions: Question[] = [{ query: FIRST }];
  await ask({ query: FIRST });
  // A set's loop also visits what is added on the way.
  for (const id of ids) {
    const type = schema.getType(decodeGlobalId(id)!.typename);
    const without = (names: string[]) => ({
      query: `query ($id: ID!) { node(id: $id) { ... on ${type} ${selectAll(type, names)} } }`,
      variables: { id },
    });
    const denials = (await ask(without([]))).filter(({ extensions }) => extensions.code === 'FORBIDDEN');
    questions.push(without(denials.map(({ path }) => path[1])));
  }
  return questions;
}

function selectAll(type: any, denied: string[] = []): string {
  const fields = Object.values<GraphQLField<unknown, unknown>>(type.getFields())
    .filter(({ name, args }) => ![...NOT_STORED, ...denied].includes(name) && !args.some(isRequiredArgument))
    // Such as a menu item's children, which have no id to ask further by.
    .filter((field) => field.type.toString() !== `[${type}!]!` || type.getFields().id)
    .map(({ name, type }) => `${name}${selectionOf(getNamedType(type))}`);
  return `{ ${fields.join(' ')} }`;
}

function selectionOf(type: any): string {
  if (isLeafType(type)) return '';
  if (type.name.endsWith('Connection')) return ' { totalCount edges { cursor node { id } } }';
  return isObjectType(type) && !type.getFields().id ? ` ${selectAll(type)}` : ' { ... on Node { id } }';
}
