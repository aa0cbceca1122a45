import { pickFields } from '../../../core/field.js';
import { PostKind, PostStatus } from '../../../generated/prisma/enums.js';
import type { Platform } from '../../../platform/platform.js';
import { sql } from '../../../platform/postgres/sql.js';
import type { EntryType } from '../../content/entries/entry-type.js';
import type { State } from '../../content/publishing/publishable.js';

const SCALARS = ['text', 'int', 'float', 'boolean', 'dateTime', 'enum', 'url'];

interface PostList {
  status: PostStatus;
  kind: PostKind;
}

/** What anyone can read comes first. */
const LISTS: PostList[] = [PostStatus.PUBLISHED, PostStatus.DRAFT, PostStatus.SCHEDULED].flatMap((status) =>
  [PostKind.POST, PostKind.PAGE].map((kind) => ({ status, kind })),
);

/** A query that finds something in the publication as it is now, and what it takes to send it. */
export async function describeSampleQuery(platform: Platform, slug: string, typeName?: string): Promise<string> {
  const type = platform.registry.collections.get(typeName ?? '') as EntryType | undefined;
  const { selection, scopes } = await (type ? sampleEntries(platform, slug, type) : samplePosts(platform, slug));
  const query = `  { publication(slug: ${JSON.stringify(slug)}) { ${selection} } }`;
  if (scopes.length === 0) return `Try this query at /graphql:\n${query}`;
  return [
    `Nothing is ${scopes[0] === 'drafts:read' ? 'published yet' : 'public'}, so reading it takes an account and a key:`,
    `  catchword user create --email you@example.com --publication ${slug} --role OWNER`,
    `  catchword key create --email you@example.com --scopes ${scopes.join(',')}`,
    '',
    'Try this query at /graphql, with the key in the header X-API-Key:',
    query,
  ].join('\n');
}

interface Sample {
  selection: string;
  scopes: string[];
}

async function samplePosts({ db }: Platform, slug: string): Promise<Sample> {
  for (const list of LISTS) {
    if (await db.prisma.post.findFirst({ where: { publication: { slug }, ...list }, select: { id: true } }))
      return { selection: postsField(list), scopes: list.status === 'PUBLISHED' ? [] : ['drafts:read'] };
  }
  return { selection: 'title', scopes: [] };
}

async function sampleEntries({ db }: Platform, slug: string, type: EntryType): Promise<Sample> {
  const { name, plural, fields } = type.declaration;
  const [{ status, visibility } = { status: 'PUBLISHED', visibility: 'PUBLIC' } as const] = await db.query<State>(sql`
    SELECT status::text, visibility::text FROM entries
    WHERE type = ${name} AND publication_id = (SELECT id FROM publications WHERE slug = ${slug})
    ORDER BY status <> 'PUBLISHED', visibility <> 'PUBLIC' LIMIT 1`);
  const plain = pickFields(fields, ({ kind, read, membersOnly }) => !read && !membersOnly && SCALARS.includes(kind));
  const names = ['slug', ...Object.keys(plain).slice(0, 3)].join(' ');
  const filter = status === 'PUBLISHED' ? '' : `, filter: { status: ${status} }`;
  const isOpen = type.audienceOf({ status: 'PUBLISHED', visibility, ownerId: null }) === 'public';
  return {
    selection: plural ? `${plural}(first: 3${filter}) { totalCount nodes { ${names} } }` : `${type.noun} { ${names} }`,
    scopes: [...(filter ? ['drafts:read'] : []), ...(isOpen ? [] : [type.scopes.read])],
  };
}

function postsField({ status, kind }: PostList): string {
  const conditions = [status !== 'PUBLISHED' && `status: ${status}`, kind !== 'POST' && `kind: ${kind}`].filter(
    Boolean,
  );
  const filter = conditions.length > 0 ? `, filter: { ${conditions.join(', ')} }` : '';
  return `posts(first: 3${filter}) { totalCount nodes { title slug } }`;
}
