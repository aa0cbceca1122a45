import { useQuery } from '@apollo/client/react';
import { type ReactNode, useEffect } from 'react';
import { Redirect } from 'wouter';
import { usePathname } from 'wouter/use-browser-location';
import { NotFound, Pending } from '../components/status';
import { graphql } from '../generated';
import { hrefOf, isRoute } from '../href';
import { SITE } from '../site';
import { Archive } from './archive';
import { PostPage } from './post';

const BY_PATH = graphql(`
  query ByPath($site: String!, $path: String!) {
    publication(slug: $site) {
      id
      byPath(path: $path) {
        isMoved path
        node { __typename id ...PostPage ... on Tag { slug name } }
      }
    }
  }
`);

/** Shows whatever lies at the browser's address, so the site knows no pattern of paths. */
export function ByPath({ query = '', otherwise = <NotFound /> }: { query?: string; otherwise?: ReactNode }): ReactNode {
  const { data, error } = useQuery(BY_PATH, { variables: { site: SITE, path: usePathname() + query } });
  if (!data) return <Pending error={error} />;
  const match = data.publication?.byPath;
  if (!match) return otherwise;
  const { isMoved, path, node } = match;
  if (isMoved) return isRoute(path) ? <Redirect to={hrefOf(match) + location.hash} replace /> : <Leave to={path} />;
  if (node?.__typename === 'Post') return <PostPage key={node.id} post={node} />;
  if (node?.__typename === 'Tag') return <Archive tag={node} />;
  return otherwise;
}

function Leave({ to }: { to: string }): ReactNode {
  useEffect(() => location.replace(to), [to]);
  return <Pending />;
}
