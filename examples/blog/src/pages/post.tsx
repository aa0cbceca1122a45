import { useMutation } from '@apollo/client/react';
import type { ReactNode } from 'react';
import { Link } from 'wouter';
import { Body } from '../components/body';
import { Comments } from '../components/comments';
import { Byline } from '../components/post-card';
import { Problem } from '../components/status';
import { graphql } from '../generated';
import type { PostPageFragment } from '../generated/graphql';
import { hrefOf } from '../href';

graphql(`
  fragment PostPage on Post {
    ...PostCard
    kind language html seoTitle seoDescription canonicalUrl noIndex viewerCanPublish
    translations { id language path }
    previous { id path title }
    next { id path title }
  }
`);

// The cache knows the post by its id, so this answer alone brings the page up to date.
const PUBLISH = graphql(`
  mutation Publish($id: ID!) {
    postPublish(input: { id: $id }) { post { id status publishedAt } }
  }
`);

export function PostPage({ post }: { post: PostPageFragment }): ReactNode {
  const [publish, publishing] = useMutation(PUBLISH, { errorPolicy: 'all' });
  const isInStream = post.kind === 'POST' && post.status === 'PUBLISHED';

  return (
    <article className="narrow" lang={post.language ?? undefined}>
      <title>{post.seoTitle ?? post.title}</title>
      <meta name="description" content={post.seoDescription ?? post.excerpt ?? ''} />
      {post.noIndex && <meta name="robots" content="noindex" />}
      {post.canonicalUrl && <link rel="canonical" href={post.canonicalUrl} />}

      <h1>{post.title}</h1>
      {(post.kind === 'POST' || post.status !== 'PUBLISHED') && <Byline post={post} />}
      {post.translations.length > 0 && (
        <nav aria-label="Translations">
          {post.translations.map((other) => (
            <Link key={other.id} className="tag" href={hrefOf(other)} hrefLang={other.language ?? undefined}>
              {other.language ?? 'Original'}
            </Link>
          ))}
        </nav>
      )}
      {post.html === null ? (
        <p className="notice">
          This post is for members. <Link href="/sign-in">Sign in</Link> to read it.
        </p>
      ) : (
        <Body html={post.html} />
      )}
      {post.status !== 'PUBLISHED' && post.viewerCanPublish && (
        <button type="button" onClick={() => publish({ variables: { id: post.id } })}>
          Publish
        </button>
      )}
      <Problem error={publishing.error} />
      {isInStream && (
        <nav className="neighbours" aria-label="More posts">
          {post.previous && (
            <Link href={hrefOf(post.previous)} rel="prev">
              ← {post.previous.title}
            </Link>
          )}
          {post.next && (
            <Link href={hrefOf(post.next)} rel="next">
              {post.next.title} →
            </Link>
          )}
        </nav>
      )}
      {isInStream && post.html !== null && <Comments postId={post.id} />}
    </article>
  );
}
