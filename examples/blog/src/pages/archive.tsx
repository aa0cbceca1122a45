import { useQuery } from '@apollo/client/react';
import type { ReactNode } from 'react';
import { Link, useSearchParams } from 'wouter';
import { PostCard } from '../components/post-card';
import { Pending } from '../components/status';
import { graphql } from '../generated';
import { SITE } from '../site';

const ARCHIVE = graphql(`
  query Archive($site: String!, $page: Int!, $filter: PostFilter, $orderBy: PostOrder) {
    publication(slug: $site) {
      id
      posts(first: 5, page: $page, filter: $filter, orderBy: $orderBy) {
        totalCount pageCount
        edges { cursor node { ...PostCard } }
      }
    }
  }
`);

/** Numbered pages of all posts, of one tag's, or of those that a search finds. */
export function Archive({ tag }: { tag?: { slug: string; name: string } }): ReactNode {
  const [parameters] = useSearchParams();
  const search = parameters.get('q')?.trim();
  const page = Number.parseInt(parameters.get('page') ?? '', 10) || 1;
  const { data, error } = useQuery(ARCHIVE, {
    variables: {
      site: SITE,
      page,
      filter: { tag: tag?.slug, search },
      orderBy: search ? { field: 'RELEVANCE', direction: 'DESC' } : null,
    },
    fetchPolicy: 'cache-and-network',
  });
  if (!data?.publication) return <Pending error={error} />;

  const { posts } = data.publication;
  const heading = search ? `Results for “${search}”` : (tag?.name ?? 'Archive');
  const linkTo = (number: number): string =>
    `?${new URLSearchParams({ ...Object.fromEntries(parameters), page: String(number) })}`;

  return (
    <div className="narrow">
      <title>{heading}</title>
      <h1>{heading}</h1>
      <p className="quiet">{posts.totalCount === 1 ? '1 post' : `${posts.totalCount} posts`}</p>
      {posts.edges.map(({ node }) => (
        <PostCard key={node.id} post={node} />
      ))}
      <nav className="pager" aria-label="Pages">
        {pagesAround(page, posts.pageCount).map((number) => (
          <Link key={number} href={linkTo(number)} aria-current={number === page ? 'page' : undefined}>
            {number}
          </Link>
        ))}
      </nav>
    </div>
  );
}

function pagesAround(page: number, pageCount: number): number[] {
  const wanted = new Set([1, page - 2, page - 1, page, page + 1, page + 2, pageCount]);
  return [...wanted].filter((number) => number >= 1 && number <= pageCount);
}
