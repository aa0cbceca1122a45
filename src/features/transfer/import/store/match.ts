import { v7 as uuid } from 'uuid';
import type { Stored } from '../../../../core/custom/values.js';
import { sql } from '../../../../platform/postgres/sql.js';
import { baselinesOf, postsKind } from './baselines.js';
import type { StoreContext } from './context.js';
import { hashPart, KEY_COLUMN, NATIVE_PREFIX, numberedKey, sameIn, splitKey } from './keys.js';
import { titleOfEntry } from './prepare-post.js';
import { type Incoming, type Summary, titleDigest } from './stage.js';

const ROWS_PER_FETCH = 5000;

/** What tells apart the posts that share a key, best first, so that their order in the file does not matter. */
const SIGNATURES: ((post: Summary) => unknown)[] = [
  ({ hash }) => hash,
  ({ hash }) => hashPart('post', hash),
  ({ title, publishedAt }) => `${title} ${publishedAt}`,
  ({ slug }) => slug,
  ({ title }) => title,
  ({ hash }) => hashPart('body', hash),
];

export interface Existing extends Summary {
  /** Null for a post that was deleted here, of which only the key and the hash are known. */
  id: string | null;
  hasSnapshot: boolean;
}

export interface Match {
  /** The id that it has or will get. */
  id: string;
  incoming: Incoming;
  key: string;
  existing: Existing | undefined;
  /** The slug that it will have. */
  slug: string;
  /** It is new, and has the body, title or date of a post that was hidden or deleted here. */
  hasHiddenTwin?: boolean;
}

/** The publication's posts by key, with the imported ones that it no longer has. */
export async function loadExisting(context: StoreContext): Promise<Map<string, Existing>> {
  const existing = await loadPosts(context);
  for (let after = ''; ; ) {
    const rows = await context.db.query<Pick<Existing, 'key' | 'hash' | 'hasSnapshot'>>(sql`
      SELECT key, baseline ->> 'hash' AS hash, baseline -> 'post' IS NOT NULL AS "hasSnapshot"
      FROM ${baselinesOf(context, postsKind(context))} AND key > ${after} ORDER BY key LIMIT ${ROWS_PER_FETCH}`);
    for (const row of rows) {
      const post = existing.get(row.key);
      if (post) post.hasSnapshot = row.hasSnapshot;
      else existing.set(row.key, { ...row, id: null, slug: '', status: 'DRAFT', title: '', publishedAt: null });
      after = row.key;
    }
    if (rows.length < ROWS_PER_FETCH) return existing;
  }
}

async function loadPosts(context: StoreContext): Promise<Map<string, Existing>> {
  const { db, publicationId, entryType } = context;
  const rest = entryType ? sql`custom FROM entries WHERE type = ${entryType} AND` : sql`title FROM posts WHERE`;
  const existing = new Map<string, Existing>();
  for (let after = ''; ; ) {
    const rows = await db.query<Existing & { custom?: Stored | null }>(sql`
      SELECT id, ${KEY_COLUMN} AS key, slug, status::text, import_hash AS hash,
        (extract(epoch FROM published_at) * 1000)::float8 AS "publishedAt",
      ${rest} publication_id = ${publicationId} AND slug > ${after} ORDER BY slug LIMIT ${ROWS_PER_FETCH}`);
    for (const {
      id,
      key,
      slug,
      status,
      hash,
      custom,
      title = titleOfEntry(context, entryType, custom),
      publishedAt,
    } of rows) {
      existing.set(key, { id, key, slug, status, hash, title: titleDigest(title), publishedAt, hasSnapshot: false });
      after = slug;
    }
    if (rows.length < ROWS_PER_FETCH) return existing;
  }
}

export function bySource(existing: Map<string, Existing>): Map<string, number> {
  const sizes = new Map<string, number>();
  for (const key of existing.keys()) {
    const { source } = splitKey(key);
    if (source !== NATIVE_PREFIX) sizes.set(source, (sizes.get(source) ?? 0) + 1);
  }
  return sizes;
}

/**
 * Finds an earlier source that this one continues under another path or address: one in which most posts (of the
 * smaller of the two) are recognizably the same. Two sites that only share an "About" page stay apart.
 */
export function earlierSource(
  posts: Incoming[],
  existing: Map<string, Existing>,
  { strict }: { strict: boolean },
): string | undefined {
  for (const [source, size] of bySource(existing)) {
    const alike = posts.filter((post) => likeness(post, existing.get(source + post.key)) >= (strict ? 3 : 2));
    if (alike.length * 2 > Math.min(size, posts.length)) return source;
  }
  return undefined;
}

/** How many of title, date and body are the same. */
function likeness(post: Summary, other: Summary | undefined): number {
  if (!other) return 0;
  // The source's post is as it was, whatever has become of it here.
  if (post.hash === other.hash) return 3;
  const same = [
    post.title === other.title,
    post.publishedAt === null || post.publishedAt === other.publishedAt,
    sameIn('body', post.hash, other.hash),
  ];
  return same.filter(Boolean).length;
}

/** Pairs each incoming post with the stored post that it continues, if any. Exact repeats are set aside. */
export function matchPosts(
  posts: Incoming[],
  existing: Map<string, Existing>,
  source: string,
): { matches: Match[]; repeats: Incoming[] } {
  const matches: Match[] = [];
  const repeats: Incoming[] = [];
  const taken = new Set<string>();
  const sorted = [...posts].sort((one, other) => (one.key < other.key ? -1 : Number(one.key > other.key)));

  function matchGroup(key: string, group: Incoming[]): void {
    const stored: Existing[] = [];
    for (let old = existing.get(key); old; old = existing.get(numberedKey(key, stored.length + 1))) stored.push(old);
    let unmatched = group;
    for (const signature of stored.length > 1 || group.length > 1 ? SIGNATURES : []) {
      const free = new Map(stored.map((old) => [signature(old), old]));
      const rest: Incoming[] = [];
      for (const incoming of unmatched) {
        const old = free.get(signature(incoming));
        if (old && !taken.has(old.key)) add(incoming, old.key);
        else rest.push(incoming);
      }
      unmatched = rest;
    }
    let number = 1;
    for (const incoming of unmatched) {
      while (taken.has(numberedKey(key, number))) number++;
      add(incoming, numberedKey(key, number));
    }
  }

  function add(incoming: Incoming, key: string): void {
    taken.add(key);
    matches.push({ id: '', incoming, key, existing: existing.get(key), slug: incoming.slug });
  }

  let group = new Map<string | null, Incoming>();
  sorted.forEach((post, index) => {
    if (group.has(post.hash)) repeats.push(post);
    else group.set(post.hash, post);
    if (sorted[index + 1]?.key === post.key) return;
    matchGroup(source + post.key, [...group.values()]);
    group = new Map();
  });
  matches.sort((one, other) => one.incoming.position - other.incoming.position);
  // In the order of the file, which an export then follows.
  for (const match of matches) match.id = match.existing?.id ?? uuid();
  return { matches, repeats };
}
