import { ApolloClient, HttpLink, InMemoryCache } from '@apollo/client';
import { relayStylePagination } from '@apollo/client/utilities';
import { ENDPOINT, fetchWithRefresh } from './fetch';

export function createClient(): ApolloClient {
  return new ApolloClient({
    link: new HttpLink({ uri: ENDPOINT, fetch: fetchWithRefresh }),
    cache: new InMemoryCache({
      possibleTypes: { Node: ['Post', 'Tag'] },
      typePolicies: {
        // These arguments tell one list from another. Pages that differ only by cursor are joined.
        Publication: { fields: { posts: relayStylePagination(['filter', 'orderBy', 'page']) } },
        Post: { fields: { comments: relayStylePagination(['filter', 'direction']) } },
      },
    }),
  });
}
