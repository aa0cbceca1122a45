import { useQuery } from '@apollo/client/react';
import type { ReactNode } from 'react';
import { Link } from 'wouter';
import { useNewPosts } from '../api/new-posts';
import { useSite } from '../api/site';
import { PostCard } from '../components/post-card';
import { Pending } from '../components/status';
import { graphql } from '../generated';
import type { HomeQuery } from '../generated/graphql';
import { hrefOf } from '../href';
import { SITE } from '../site';

const HOME = graphql(`
  query Home($site: String!, $after: String) {
    publication(slug: $site) {
      id
      pinned: posts(first: 3, filter: { isPinned: true }) { edges { cursor node { ...PostCard } } }
      posts(first: 5, after: $after, filter: { isPinned: false }) {
        edges { cursor node { ...PostCard } }
        pageInfo { hasNextPage endCursor }
      }
      events(last: 0) { pageInfo { endCursor } }
      tags(first: 20) { nodes { id path name postCount } }
    }
  }
`);

/** Pages by cursor, so a post that is published meanwhile never makes "Load more" repeat one. */
export function Home(): ReactNode {
  const site = useSite();
  const { data, error, loading, fetchMore } = useQuery(HOME, {
    variables: { site: SITE },
    fetchPolicy: 'cache-and-network',
    nextFetchPolicy: 'cache-first',
  });
  if (!data?.publication) return <Pending error={error} />;

  const { posts, tags } = data.publication;

  return (
    <div className="columns">
      <title>{site.title}</title>
      <div>
        <h1>{site.description}</h1>
        <Stream {...data.publication} />
        {posts.pageInfo.hasNextPage && (
          <button
            type="button"
            disabled={loading}
            onClick={() => fetchMore({ variables: { after: posts.pageInfo.endCursor } })}
          >
            Load more
          </button>
        )}
      </div>
      <nav className="topics" aria-label="Topics">
        <h2>Topics</h2>
        {tags.nodes.map((tag) => (
          <Link key={tag.id} href={hrefOf(tag)}>
            {tag.name} <span className="quiet">{tag.postCount}</span>
          </Link>
        ))}
      </nav>
    </div>
  );
}

/** Follows the feed from the cursor that came with the list, so no post falls between the two. */
function Stream({ id, pinned, posts, events }: NonNullable<HomeQuery['publication']>): ReactNode {
  const newPosts = useNewPosts(id, events?.pageInfo.endCursor ?? null);
  const listed = [...pinned.edges.map(({ node }) => node), ...newPosts, ...posts.edges.map(({ node }) => node)];
  const distinct = new Map(listed.map((post) => [post.id, post]));
  return [...distinct.values()].map((post) => <PostCard key={post.id} post={post} />);
}
