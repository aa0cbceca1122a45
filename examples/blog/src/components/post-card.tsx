import type { ReactNode } from 'react';
import { Link } from 'wouter';
import { graphql } from '../generated';
import type { PostCardFragment } from '../generated/graphql';
import { hrefOf } from '../href';
import { Day } from './day';

graphql(`
  fragment PostCard on Post {
    id path title excerpt publishedAt status visibility isPinned
    author { id name }
    tags(first: 5) { nodes { id path name } }
  }
`);

export function PostCard({ post }: { post: PostCardFragment }): ReactNode {
  return (
    <article className={post.isPinned ? 'card pinned' : 'card'}>
      <h2>
        <Link href={hrefOf(post)}>{post.title}</Link>
      </h2>
      <p>{post.excerpt}</p>
      <Byline post={post} />
    </article>
  );
}

export function Byline({ post }: { post: PostCardFragment }): ReactNode {
  return (
    <p className="byline">
      {post.isPinned && <strong>Pinned</strong>}
      {post.status !== 'PUBLISHED' && <strong>Not published</strong>}
      {post.visibility === 'MEMBERS' && <strong>Members</strong>}
      {post.publishedAt && <Day at={post.publishedAt} />}
      {post.author && <span>{post.author.name}</span>}
      {post.tags.nodes.map((tag) => (
        <Link key={tag.id} className="tag" href={hrefOf(tag)}>
          {tag.name}
        </Link>
      ))}
    </p>
  );
}
