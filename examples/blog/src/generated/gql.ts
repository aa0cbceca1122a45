/* eslint-disable */
import * as types from './graphql';
import type { TypedDocumentNode as DocumentNode } from '@graphql-typed-document-node/core';

/**
 * Map of all GraphQL operations in the project.
 *
 * This map has several performance disadvantages:
 * 1. It is not tree-shakeable, so it will include all operations in the project.
 * 2. It is not minifiable, so the string of a GraphQL query will be multiple times inside the bundle.
 * 3. It does not support dead code elimination, so it will add unused operations.
 *
 * Therefore it is highly recommended to use the babel or swc plugin for production.
 * Learn more about it here: https://the-guild.dev/graphql/codegen/plugins/presets/preset-client#reducing-bundle-size
 */
type Documents = {
    "\n  query Feed($site: String!) {\n    publication(slug: $site) {\n      title description url language copyright\n      posts(first: 20) {\n        nodes {\n          id path title excerpt html publishedAt\n          authors { name }\n          tags(first: 10) { nodes { name } }\n        }\n      }\n    }\n  }\n": typeof types.FeedDocument,
    "\n  query Sitemap($site: String!, $kind: PostKind!, $after: String) {\n    publication(slug: $site) {\n      url\n      posts(first: 100, after: $after, filter: { kind: $kind }) {\n        nodes { path updatedAt noIndex canonicalUrl }\n        pageInfo { hasNextPage endCursor }\n      }\n    }\n  }\n": typeof types.SitemapDocument,
    "\n  query Exists($site: String!) {\n    publication(slug: $site) { id }\n  }\n": typeof types.ExistsDocument,
    "\n  mutation Refresh {\n    tokenRefresh { expiresAt }\n  }\n": typeof types.RefreshDocument,
    "\n  subscription NewPosts($publicationId: ID!, $after: String) {\n    events(publicationId: $publicationId, after: $after, types: [POST_PUBLISHED]) {\n      cursor\n      node { subject { __typename ... on Post { kind ...PostCard } } }\n    }\n  }\n": typeof types.NewPostsDocument,
    "\n  mutation SignOut {\n    signOut { success }\n  }\n": typeof types.SignOutDocument,
    "\n  fragment MenuItems on Menu {\n    id\n    items { label url children { label url children { label url children { label url } } } }\n  }\n": typeof types.MenuItemsFragmentDoc,
    "\n  query Site($site: String!) {\n    viewer { id name }\n    publication(slug: $site) {\n      id title description language timeZone logoUrl iconUrl accentColor copyright viewerCanCreatePost\n      main: menu(slug: \"main\") { ...MenuItems }\n      footer: menu(slug: \"footer\") { ...MenuItems }\n      navigation { label url }\n      footerNavigation { label url }\n    }\n  }\n": typeof types.SiteDocument,
    "\n  query Comments($postId: ID!, $after: String) {\n    node(id: $postId) {\n      __typename\n      ... on Post {\n        id viewerCanComment\n        comments(first: 20, after: $after) {\n          totalCount\n          edges { cursor node { id authorName html createdAt parent { id authorName } } }\n          pageInfo { hasNextPage endCursor }\n        }\n      }\n    }\n  }\n": typeof types.CommentsDocument,
    "\n  mutation AddComment($input: CommentCreateInput!) {\n    commentCreate(input: $input) { status }\n  }\n": typeof types.AddCommentDocument,
    "\n  fragment PostCard on Post {\n    id path title excerpt publishedAt status visibility isPinned\n    author { id name }\n    tags(first: 5) { nodes { id path name } }\n  }\n": typeof types.PostCardFragmentDoc,
    "\n  query Archive($site: String!, $page: Int!, $filter: PostFilter, $orderBy: PostOrder) {\n    publication(slug: $site) {\n      id\n      posts(first: 5, page: $page, filter: $filter, orderBy: $orderBy) {\n        totalCount pageCount\n        edges { cursor node { ...PostCard } }\n      }\n    }\n  }\n": typeof types.ArchiveDocument,
    "\n  query ByPath($site: String!, $path: String!) {\n    publication(slug: $site) {\n      id\n      byPath(path: $path) {\n        isMoved path\n        node { __typename id ...PostPage ... on Tag { slug name } }\n      }\n    }\n  }\n": typeof types.ByPathDocument,
    "\n  query Home($site: String!, $after: String) {\n    publication(slug: $site) {\n      id\n      pinned: posts(first: 3, filter: { isPinned: true }) { edges { cursor node { ...PostCard } } }\n      posts(first: 5, after: $after, filter: { isPinned: false }) {\n        edges { cursor node { ...PostCard } }\n        pageInfo { hasNextPage endCursor }\n      }\n      events(last: 0) { pageInfo { endCursor } }\n      tags(first: 20) { nodes { id path name postCount } }\n    }\n  }\n": typeof types.HomeDocument,
    "\n  fragment PostPage on Post {\n    ...PostCard\n    kind language html seoTitle seoDescription canonicalUrl noIndex viewerCanPublish\n    translations { id language path }\n    previous { id path title }\n    next { id path title }\n  }\n": typeof types.PostPageFragmentDoc,
    "\n  mutation Publish($id: ID!) {\n    postPublish(input: { id: $id }) { post { id status publishedAt } }\n  }\n": typeof types.PublishDocument,
    "\n  mutation SignIn($email: String!, $password: String!, $code: String) {\n    signIn(input: { email: $email, password: $password, code: $code, useCookies: true }) { expiresAt }\n  }\n": typeof types.SignInDocument,
    "\n  mutation SaveDraft($input: PostCreateInput!) {\n    postCreate(input: $input) { post { id path } }\n  }\n": typeof types.SaveDraftDocument,
};
const documents: Documents = {
    "\n  query Feed($site: String!) {\n    publication(slug: $site) {\n      title description url language copyright\n      posts(first: 20) {\n        nodes {\n          id path title excerpt html publishedAt\n          authors { name }\n          tags(first: 10) { nodes { name } }\n        }\n      }\n    }\n  }\n": types.FeedDocument,
    "\n  query Sitemap($site: String!, $kind: PostKind!, $after: String) {\n    publication(slug: $site) {\n      url\n      posts(first: 100, after: $after, filter: { kind: $kind }) {\n        nodes { path updatedAt noIndex canonicalUrl }\n        pageInfo { hasNextPage endCursor }\n      }\n    }\n  }\n": types.SitemapDocument,
    "\n  query Exists($site: String!) {\n    publication(slug: $site) { id }\n  }\n": types.ExistsDocument,
    "\n  mutation Refresh {\n    tokenRefresh { expiresAt }\n  }\n": types.RefreshDocument,
    "\n  subscription NewPosts($publicationId: ID!, $after: String) {\n    events(publicationId: $publicationId, after: $after, types: [POST_PUBLISHED]) {\n      cursor\n      node { subject { __typename ... on Post { kind ...PostCard } } }\n    }\n  }\n": types.NewPostsDocument,
    "\n  mutation SignOut {\n    signOut { success }\n  }\n": types.SignOutDocument,
    "\n  fragment MenuItems on Menu {\n    id\n    items { label url children { label url children { label url children { label url } } } }\n  }\n": types.MenuItemsFragmentDoc,
    "\n  query Site($site: String!) {\n    viewer { id name }\n    publication(slug: $site) {\n      id title description language timeZone logoUrl iconUrl accentColor copyright viewerCanCreatePost\n      main: menu(slug: \"main\") { ...MenuItems }\n      footer: menu(slug: \"footer\") { ...MenuItems }\n      navigation { label url }\n      footerNavigation { label url }\n    }\n  }\n": types.SiteDocument,
    "\n  query Comments($postId: ID!, $after: String) {\n    node(id: $postId) {\n      __typename\n      ... on Post {\n        id viewerCanComment\n        comments(first: 20, after: $after) {\n          totalCount\n          edges { cursor node { id authorName html createdAt parent { id authorName } } }\n          pageInfo { hasNextPage endCursor }\n        }\n      }\n    }\n  }\n": types.CommentsDocument,
    "\n  mutation AddComment($input: CommentCreateInput!) {\n    commentCreate(input: $input) { status }\n  }\n": types.AddCommentDocument,
    "\n  fragment PostCard on Post {\n    id path title excerpt publishedAt status visibility isPinned\n    author { id name }\n    tags(first: 5) { nodes { id path name } }\n  }\n": types.PostCardFragmentDoc,
    "\n  query Archive($site: String!, $page: Int!, $filter: PostFilter, $orderBy: PostOrder) {\n    publication(slug: $site) {\n      id\n      posts(first: 5, page: $page, filter: $filter, orderBy: $orderBy) {\n        totalCount pageCount\n        edges { cursor node { ...PostCard } }\n      }\n    }\n  }\n": types.ArchiveDocument,
    "\n  query ByPath($site: String!, $path: String!) {\n    publication(slug: $site) {\n      id\n      byPath(path: $path) {\n        isMoved path\n        node { __typename id ...PostPage ... on Tag { slug name } }\n      }\n    }\n  }\n": types.ByPathDocument,
    "\n  query Home($site: String!, $after: String) {\n    publication(slug: $site) {\n      id\n      pinned: posts(first: 3, filter: { isPinned: true }) { edges { cursor node { ...PostCard } } }\n      posts(first: 5, after: $after, filter: { isPinned: false }) {\n        edges { cursor node { ...PostCard } }\n        pageInfo { hasNextPage endCursor }\n      }\n      events(last: 0) { pageInfo { endCursor } }\n      tags(first: 20) { nodes { id path name postCount } }\n    }\n  }\n": types.HomeDocument,
    "\n  fragment PostPage on Post {\n    ...PostCard\n    kind language html seoTitle seoDescription canonicalUrl noIndex viewerCanPublish\n    translations { id language path }\n    previous { id path title }\n    next { id path title }\n  }\n": types.PostPageFragmentDoc,
    "\n  mutation Publish($id: ID!) {\n    postPublish(input: { id: $id }) { post { id status publishedAt } }\n  }\n": types.PublishDocument,
    "\n  mutation SignIn($email: String!, $password: String!, $code: String) {\n    signIn(input: { email: $email, password: $password, code: $code, useCookies: true }) { expiresAt }\n  }\n": types.SignInDocument,
    "\n  mutation SaveDraft($input: PostCreateInput!) {\n    postCreate(input: $input) { post { id path } }\n  }\n": types.SaveDraftDocument,
};

/**
 * The graphql function is used to parse GraphQL queries into a document that can be used by GraphQL clients.
 *
 *
 * @example
 * ```ts
 * const query = graphql(`query GetUser($id: ID!) { user(id: $id) { name } }`);
 * ```
 *
 * The query argument is unknown!
 * Please regenerate the types.
 */
export function graphql(source: string): unknown;

/**
 * The graphql function is used to parse GraphQL queries into a document that can be used by GraphQL clients.
 */
export function graphql(source: "\n  query Feed($site: String!) {\n    publication(slug: $site) {\n      title description url language copyright\n      posts(first: 20) {\n        nodes {\n          id path title excerpt html publishedAt\n          authors { name }\n          tags(first: 10) { nodes { name } }\n        }\n      }\n    }\n  }\n"): (typeof documents)["\n  query Feed($site: String!) {\n    publication(slug: $site) {\n      title description url language copyright\n      posts(first: 20) {\n        nodes {\n          id path title excerpt html publishedAt\n          authors { name }\n          tags(first: 10) { nodes { name } }\n        }\n      }\n    }\n  }\n"];
/**
 * The graphql function is used to parse GraphQL queries into a document that can be used by GraphQL clients.
 */
export function graphql(source: "\n  query Sitemap($site: String!, $kind: PostKind!, $after: String) {\n    publication(slug: $site) {\n      url\n      posts(first: 100, after: $after, filter: { kind: $kind }) {\n        nodes { path updatedAt noIndex canonicalUrl }\n        pageInfo { hasNextPage endCursor }\n      }\n    }\n  }\n"): (typeof documents)["\n  query Sitemap($site: String!, $kind: PostKind!, $after: String) {\n    publication(slug: $site) {\n      url\n      posts(first: 100, after: $after, filter: { kind: $kind }) {\n        nodes { path updatedAt noIndex canonicalUrl }\n        pageInfo { hasNextPage endCursor }\n      }\n    }\n  }\n"];
/**
 * The graphql function is used to parse GraphQL queries into a document that can be used by GraphQL clients.
 */
export function graphql(source: "\n  query Exists($site: String!) {\n    publication(slug: $site) { id }\n  }\n"): (typeof documents)["\n  query Exists($site: String!) {\n    publication(slug: $site) { id }\n  }\n"];
/**
 * The graphql function is used to parse GraphQL queries into a document that can be used by GraphQL clients.
 */
export function graphql(source: "\n  mutation Refresh {\n    tokenRefresh { expiresAt }\n  }\n"): (typeof documents)["\n  mutation Refresh {\n    tokenRefresh { expiresAt }\n  }\n"];
/**
 * The graphql function is used to parse GraphQL queries into a document that can be used by GraphQL clients.
 */
export function graphql(source: "\n  subscription NewPosts($publicationId: ID!, $after: String) {\n    events(publicationId: $publicationId, after: $after, types: [POST_PUBLISHED]) {\n      cursor\n      node { subject { __typename ... on Post { kind ...PostCard } } }\n    }\n  }\n"): (typeof documents)["\n  subscription NewPosts($publicationId: ID!, $after: String) {\n    events(publicationId: $publicationId, after: $after, types: [POST_PUBLISHED]) {\n      cursor\n      node { subject { __typename ... on Post { kind ...PostCard } } }\n    }\n  }\n"];
/**
 * The graphql function is used to parse GraphQL queries into a document that can be used by GraphQL clients.
 */
export function graphql(source: "\n  mutation SignOut {\n    signOut { success }\n  }\n"): (typeof documents)["\n  mutation SignOut {\n    signOut { success }\n  }\n"];
/**
 * The graphql function is used to parse GraphQL queries into a document that can be used by GraphQL clients.
 */
export function graphql(source: "\n  fragment MenuItems on Menu {\n    id\n    items { label url children { label url children { label url children { label url } } } }\n  }\n"): (typeof documents)["\n  fragment MenuItems on Menu {\n    id\n    items { label url children { label url children { label url children { label url } } } }\n  }\n"];
/**
 * The graphql function is used to parse GraphQL queries into a document that can be used by GraphQL clients.
 */
export function graphql(source: "\n  query Site($site: String!) {\n    viewer { id name }\n    publication(slug: $site) {\n      id title description language timeZone logoUrl iconUrl accentColor copyright viewerCanCreatePost\n      main: menu(slug: \"main\") { ...MenuItems }\n      footer: menu(slug: \"footer\") { ...MenuItems }\n      navigation { label url }\n      footerNavigation { label url }\n    }\n  }\n"): (typeof documents)["\n  query Site($site: String!) {\n    viewer { id name }\n    publication(slug: $site) {\n      id title description language timeZone logoUrl iconUrl accentColor copyright viewerCanCreatePost\n      main: menu(slug: \"main\") { ...MenuItems }\n      footer: menu(slug: \"footer\") { ...MenuItems }\n      navigation { label url }\n      footerNavigation { label url }\n    }\n  }\n"];
/**
 * The graphql function is used to parse GraphQL queries into a document that can be used by GraphQL clients.
 */
export function graphql(source: "\n  query Comments($postId: ID!, $after: String) {\n    node(id: $postId) {\n      __typename\n      ... on Post {\n        id viewerCanComment\n        comments(first: 20, after: $after) {\n          totalCount\n          edges { cursor node { id authorName html createdAt parent { id authorName } } }\n          pageInfo { hasNextPage endCursor }\n        }\n      }\n    }\n  }\n"): (typeof documents)["\n  query Comments($postId: ID!, $after: String) {\n    node(id: $postId) {\n      __typename\n      ... on Post {\n        id viewerCanComment\n        comments(first: 20, after: $after) {\n          totalCount\n          edges { cursor node { id authorName html createdAt parent { id authorName } } }\n          pageInfo { hasNextPage endCursor }\n        }\n      }\n    }\n  }\n"];
/**
 * The graphql function is used to parse GraphQL queries into a document that can be used by GraphQL clients.
 */
export function graphql(source: "\n  mutation AddComment($input: CommentCreateInput!) {\n    commentCreate(input: $input) { status }\n  }\n"): (typeof documents)["\n  mutation AddComment($input: CommentCreateInput!) {\n    commentCreate(input: $input) { status }\n  }\n"];
/**
 * The graphql function is used to parse GraphQL queries into a document that can be used by GraphQL clients.
 */
export function graphql(source: "\n  fragment PostCard on Post {\n    id path title excerpt publishedAt status visibility isPinned\n    author { id name }\n    tags(first: 5) { nodes { id path name } }\n  }\n"): (typeof documents)["\n  fragment PostCard on Post {\n    id path title excerpt publishedAt status visibility isPinned\n    author { id name }\n    tags(first: 5) { nodes { id path name } }\n  }\n"];
/**
 * The graphql function is used to parse GraphQL queries into a document that can be used by GraphQL clients.
 */
export function graphql(source: "\n  query Archive($site: String!, $page: Int!, $filter: PostFilter, $orderBy: PostOrder) {\n    publication(slug: $site) {\n      id\n      posts(first: 5, page: $page, filter: $filter, orderBy: $orderBy) {\n        totalCount pageCount\n        edges { cursor node { ...PostCard } }\n      }\n    }\n  }\n"): (typeof documents)["\n  query Archive($site: String!, $page: Int!, $filter: PostFilter, $orderBy: PostOrder) {\n    publication(slug: $site) {\n      id\n      posts(first: 5, page: $page, filter: $filter, orderBy: $orderBy) {\n        totalCount pageCount\n        edges { cursor node { ...PostCard } }\n      }\n    }\n  }\n"];
/**
 * The graphql function is used to parse GraphQL queries into a document that can be used by GraphQL clients.
 */
export function graphql(source: "\n  query ByPath($site: String!, $path: String!) {\n    publication(slug: $site) {\n      id\n      byPath(path: $path) {\n        isMoved path\n        node { __typename id ...PostPage ... on Tag { slug name } }\n      }\n    }\n  }\n"): (typeof documents)["\n  query ByPath($site: String!, $path: String!) {\n    publication(slug: $site) {\n      id\n      byPath(path: $path) {\n        isMoved path\n        node { __typename id ...PostPage ... on Tag { slug name } }\n      }\n    }\n  }\n"];
/**
 * The graphql function is used to parse GraphQL queries into a document that can be used by GraphQL clients.
 */
export function graphql(source: "\n  query Home($site: String!, $after: String) {\n    publication(slug: $site) {\n      id\n      pinned: posts(first: 3, filter: { isPinned: true }) { edges { cursor node { ...PostCard } } }\n      posts(first: 5, after: $after, filter: { isPinned: false }) {\n        edges { cursor node { ...PostCard } }\n        pageInfo { hasNextPage endCursor }\n      }\n      events(last: 0) { pageInfo { endCursor } }\n      tags(first: 20) { nodes { id path name postCount } }\n    }\n  }\n"): (typeof documents)["\n  query Home($site: String!, $after: String) {\n    publication(slug: $site) {\n      id\n      pinned: posts(first: 3, filter: { isPinned: true }) { edges { cursor node { ...PostCard } } }\n      posts(first: 5, after: $after, filter: { isPinned: false }) {\n        edges { cursor node { ...PostCard } }\n        pageInfo { hasNextPage endCursor }\n      }\n      events(last: 0) { pageInfo { endCursor } }\n      tags(first: 20) { nodes { id path name postCount } }\n    }\n  }\n"];
/**
 * The graphql function is used to parse GraphQL queries into a document that can be used by GraphQL clients.
 */
export function graphql(source: "\n  fragment PostPage on Post {\n    ...PostCard\n    kind language html seoTitle seoDescription canonicalUrl noIndex viewerCanPublish\n    translations { id language path }\n    previous { id path title }\n    next { id path title }\n  }\n"): (typeof documents)["\n  fragment PostPage on Post {\n    ...PostCard\n    kind language html seoTitle seoDescription canonicalUrl noIndex viewerCanPublish\n    translations { id language path }\n    previous { id path title }\n    next { id path title }\n  }\n"];
/**
 * The graphql function is used to parse GraphQL queries into a document that can be used by GraphQL clients.
 */
export function graphql(source: "\n  mutation Publish($id: ID!) {\n    postPublish(input: { id: $id }) { post { id status publishedAt } }\n  }\n"): (typeof documents)["\n  mutation Publish($id: ID!) {\n    postPublish(input: { id: $id }) { post { id status publishedAt } }\n  }\n"];
/**
 * The graphql function is used to parse GraphQL queries into a document that can be used by GraphQL clients.
 */
export function graphql(source: "\n  mutation SignIn($email: String!, $password: String!, $code: String) {\n    signIn(input: { email: $email, password: $password, code: $code, useCookies: true }) { expiresAt }\n  }\n"): (typeof documents)["\n  mutation SignIn($email: String!, $password: String!, $code: String) {\n    signIn(input: { email: $email, password: $password, code: $code, useCookies: true }) { expiresAt }\n  }\n"];
/**
 * The graphql function is used to parse GraphQL queries into a document that can be used by GraphQL clients.
 */
export function graphql(source: "\n  mutation SaveDraft($input: PostCreateInput!) {\n    postCreate(input: $input) { post { id path } }\n  }\n"): (typeof documents)["\n  mutation SaveDraft($input: PostCreateInput!) {\n    postCreate(input: $input) { post { id path } }\n  }\n"];

export function graphql(source: string) {
  return (documents as any)[source] ?? {};
}

export type DocumentType<TDocumentNode extends DocumentNode<any, any>> = TDocumentNode extends DocumentNode<  infer TType,  any>  ? TType  : never;