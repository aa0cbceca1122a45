import { PostKind, PostStatus } from '../../../generated/prisma/enums.js';
import type { Platform } from '../../../platform/platform.js';

interface PostList {
  status: PostStatus;
  kind: PostKind;
}

/** What anyone can read comes first. */
const LISTS: PostList[] = [PostStatus.PUBLISHED, PostStatus.DRAFT, PostStatus.SCHEDULED].flatMap((status) =>
  [PostKind.POST, PostKind.PAGE].map((kind) => ({ status, kind })),
);

/** A query that finds something in the publication as it is now, and what it takes to send it. */
export async function describeSampleQuery(platform: Platform, slug: string): Promise<string> {
  const list = await firstFilledList(platform, slug);
  const query = `  { publication(slug: ${JSON.stringify(slug)}) { ${list ? postsField(list) : 'title'} } }`;
  if (!list || list.status === 'PUBLISHED') return `Try this query at /graphql:\n${query}`;
  return [
    'Nothing is published yet, so reading it takes an account and a key:',
    `  catchword user create --email you@example.com --publication ${slug} --role OWNER`,
    '  catchword key create --email you@example.com --scopes drafts:read',
    '',
    'Try this query at /graphql, with the key in the header X-API-Key:',
    query,
  ].join('\n');
}

async function firstFilledList({ db }: Platform, slug: string): Promise<PostList | undefined> {
  for (const list of LISTS) {
    if (await db.prisma.post.findFirst({ where: { publication: { slug }, ...list }, select: { id: true } }))
      return list;
  }
  return undefined;
}

function postsField({ status, kind }: PostList): string {
  const conditions = [status !== 'PUBLISHED' && `status: ${status}`, kind !== 'POST' && `kind: ${kind}`].filter(
    Boolean,
  );
  const filter = conditions.length > 0 ? `, filter: { ${conditions.join(', ')} }` : '';
  return `posts(first: 3${filter}) { totalCount nodes { title slug } }`;
}
