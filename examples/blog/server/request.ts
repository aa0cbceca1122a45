import type { TypedDocumentNode } from '@graphql-typed-document-node/core';
import { type FormattedExecutionResult, print } from 'graphql';

/** What the site shows: a GraphQL endpoint, and the slug of a publication there. */
export interface Source {
  api: string;
  publication: string;
}

/** The whole of a typed client, for code that needs no cache. It is anonymous, so it gets only what is public. */
export async function request<Data, Variables>(
  api: string,
  document: TypedDocumentNode<Data, Variables>,
  variables: Variables,
): Promise<Data> {
  const response = await fetch(api, {
    method: 'POST',
    headers: { 'Content-Type': 'application/json' },
    body: JSON.stringify({ query: print(document), variables }),
  });
  const { data, errors } = (await response.json()) as FormattedExecutionResult<Data>;
  if (!data || errors) throw new Error(errors?.[0]?.message);
  return data;
}
