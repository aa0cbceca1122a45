import type { PostStatus } from '../../../../generated/prisma/enums.js';
import { sql } from '../../../../platform/postgres/sql.js';
import type { ImportRecord, MenuRecord, Origin, RedirectRecord, SiteRecord, Translated } from '../records.js';
import { Undeclared } from '../values/undeclared.js';
import { Cleaner } from './clean.js';
import { BATCH_CHARACTERS, BATCH_POSTS, type StoreContext } from './context.js';
import { digest } from './keys.js';
import { Labels } from './labels.js';
import { type Claim, claimOf } from './places/claims.js';
import { type PreparedPost, preparePost } from './prepare-post.js';

/** As much of a post as must stay in memory to decide its identity and its slug. */
export interface Summary {
  key: string;
  slug: string;
  status: PostStatus;
  hash: string | null;
  /** Short digest of the title. */
  title: string;
  publishedAt: number | null;
}

export interface Incoming extends Summary, Translated {
  /** Its row in the staging table. */
  position: number;
  size: number;
  page: boolean;
  commentCount: number;
  claim?: Claim | undefined;
}

export interface Staged {
  site: SiteRecord;
  posts: Incoming[];
  /** By type. */
  entries: Map<string, Incoming[]>;
  /** Whether any value refers to something. */
  hasReferences: boolean;
  tags: Labels;
  authors: Labels;
  redirects: RedirectRecord[];
  menus: MenuRecord[];
}

export function titleDigest(title: string): string {
  return digest(title, 10);
}

/**
 * Reads the whole source into a temporary table, and gathers its tags and authors. Which post gets which slug is
 * known only once all have been seen, and their bodies would not fit in memory.
 */
export async function stage(
  records: AsyncIterable<ImportRecord>,
  origin: Origin,
  context: StoreContext,
): Promise<Staged> {
  const { db } = context;
  const tags = await Labels.load(context, 'tags');
  const authors = await Labels.load(context, 'authors');
  const clean = new Cleaner(context, origin);
  const staged: Staged = {
    site: { type: 'site' },
    posts: [],
    entries: new Map(),
    hasReferences: false,
    tags,
    authors,
    redirects: [],
    menus: [],
  };
  const undeclared = new Undeclared();
  let count = 0;
  let batch: string[] = [];
  let characters = 0;

  async function flush(): Promise<void> {
    // JSON holds no raw line break, so one can separate the rows, and nothing needs escaping twice.
    await db.query(sql`
      INSERT INTO staged_posts SELECT ${count - batch.length}::int + number - 1, post
      FROM string_to_table(${batch.join('\n')}, chr(10)) WITH ORDINALITY AS batch (post, number)`);
    batch = [];
    characters = 0;
    context.onProgress({ phase: 'reading', done: count });
  }

  await db.query(sql`CREATE TEMPORARY TABLE staged_posts (position int PRIMARY KEY, post text) ON COMMIT DROP`);
  await db.query(sql`ALTER TABLE staged_posts ALTER post SET STORAGE EXTERNAL`);
  for await (const record of records) {
    if ('values' in record) staged.hasReferences ||= Object.keys(record.values?.references ?? {}).length > 0;
    if (record.type === 'undeclared') undeclared.add(record);
    else if (record.type === 'site') {
      staged.site = { ...staged.site, ...record };
      context.restore = staged.site.restore ?? false;
    } else if (record.type === 'tag') tags.add(record, clean);
    else if (record.type === 'author') authors.add(record, clean);
    else if (record.type === 'redirect') staged.redirects.push(structuredClone(record));
    else if (record.type === 'menu') staged.menus.push(record);
    else if (record.type === 'skipped' || record.type === 'warning') context.notify(record);
    else if (record.type === 'post') {
      const post = preparePost(record, context, staged);
      const json = JSON.stringify(post);
      const { entryType } = record;
      if (entryType && !staged.entries.has(entryType)) staged.entries.set(entryType, []);
      const incoming = summarize(post, count++, json.length);
      const claim = claimOf(record, new Cleaner(context, record.origin));
      if (claim) incoming.claim = claim;
      (staged.entries.get(entryType ?? '') ?? staged.posts).push(incoming);
      characters += json.length;
      if (batch.push(json) >= BATCH_POSTS || characters >= BATCH_CHARACTERS) await flush();
    }
  }
  await flush();
  context.report.undeclared = undeclared.describe(context.registry);
  return staged;
}

function summarize(post: PreparedPost, position: number, size: number): Incoming {
  const { key, slug, hash, columns, comments, translationKey, isOutdated } = post;
  return {
    // Copies, because a string cut from the file keeps its whole chunk in memory.
    key: Buffer.from(key).toString(),
    slug: Buffer.from(slug).toString(),
    hash: Buffer.from(hash).toString(),
    status: columns.status,
    title: titleDigest(columns.title),
    publishedAt: columns.published_at === null ? null : Date.parse(columns.published_at),
    position,
    size,
    page: columns.kind === 'PAGE',
    commentCount: comments.length,
    ...(translationKey && { translationKey: Buffer.from(translationKey).toString(), isOutdated }),
  };
}

/** Fetches staged posts in the order of their positions. */
export async function unstage({ db }: StoreContext, posts: Incoming[]): Promise<PreparedPost[]> {
  const positions = posts.map(({ position }) => position);
  const rows = await db.query<{ post: string }>(
    sql`SELECT post FROM staged_posts WHERE position = ANY (${positions}::int[]) ORDER BY position`,
  );
  return rows.map(({ post }) => JSON.parse(post));
}
