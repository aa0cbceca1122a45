import { isDeepStrictEqual } from 'node:util';
import { type CommentStatus, PostStatus } from '../../../../generated/prisma/enums.js';
import { hashPart, matchesPart } from './keys.js';
import { type CommentSnapshot, markdownDigest, markdownOf, type PostSnapshot, snapshotOf } from './post-baseline.js';
import type { PostColumns } from './post-columns.js';
import { FIRST_COLUMNS } from './post-columns.js';
import type { StoredPost } from './post-rows.js';
import type { PreparedComment, PreparedPost } from './prepare-post.js';

// Release 0.1.0 kept one digest of all of a post's fields, and one of its comments. Where a field has changed on only
// one side, its old value is the stored one or the source's, and the digest confirms which mix of the two it was.

const MAX_TRIES = 1024;
const MAX_CHARACTERS_HASHED = 5_000_000;

export function recoverPost(post: PreparedPost, stored: StoredPost): PostSnapshot | undefined {
  const { hash } = stored;
  if (hash === null) return undefined;

  const storedColumns = { ...stored.columns, markdown: post.columns.markdown };
  if (stored.version === 1) {
    const { status, published_at: publishedAt } = storedColumns;
    return snapshotOf({ ...stored, columns: storedColumns }, { status, publishedAt, markdown: stored.markdown });
  }

  const others: Record<string, unknown[]> = { status: Object.values(PostStatus), published_at: [null] };
  const choices = [
    [post.tagIds, stored.tagIds],
    [post.authorIds, stored.authorIds],
    ...FIRST_COLUMNS.map((name) => [
      post.columns[name],
      storedColumns[name as keyof typeof storedColumns],
      ...(others[name] ?? []),
    ]),
  ];
  for (const [tagIds, authorIds, ...values] of combinations<unknown>(choices)) {
    const columns = Object.fromEntries(FIRST_COLUMNS.map((name, index) => [name, values[index]])) as PostColumns;
    if (!matchesPart('post', hash, [columns, tagIds, authorIds])) continue;
    const { status } = columns;
    const publishedAt = columns.published_at ?? (status === 'PUBLISHED' ? stored.columns.published_at : null);
    const markdown = isBodyUnedited(post, stored) ? stored.markdown : hashPart('body', hash);
    return snapshotOf(
      { columns, tagIds: tagIds as string[], authorIds: authorIds as string[] },
      { status, publishedAt, markdown },
    );
  }
  return undefined;
}

/** An edit through the API always leaves Markdown. */
export function isBodyUnedited(post: PreparedPost, { hash, version, markdown }: StoredPost): boolean {
  if (hash === null) return false;
  return version === 1 || [null, hashPart('body', hash), markdownDigest(markdownOf(post))].includes(markdown);
}

/**
 * The comments of the last import, with those that have been deleted here since. `known` holds the keys that were
 * surely among them, each with the status that it came with if that is known too.
 */
export function recoverComments(
  comments: PreparedComment[],
  known: Map<string, CommentStatus | undefined>,
  hash: string | null,
): CommentSnapshot[] | undefined {
  const choices = comments.map((comment) =>
    known.has(comment.import_key)
      ? [{ ...comment, status: known.get(comment.import_key) ?? comment.status }]
      : [undefined, comment],
  );
  for (const combination of combinations(choices)) {
    const earlier = combination.filter((comment) => comment !== undefined);
    if (matchesPart('comments', hash, earlier)) return earlier.map(({ import_key: key, status }) => ({ key, status }));
  }
  return undefined;
}

/** The ways to take one value from each list, starting with the first of each, until they have cost too much. */
function* combinations<Value>(lists: Value[][]): Iterable<Value[]> {
  const choices = lists.map((list) =>
    list.filter((value, index) => list.findIndex((other) => isDeepStrictEqual(other, value)) === index),
  );
  const count = choices.reduce((product, { length }) => product * length, 1);
  const affordable = Math.ceil(MAX_CHARACTERS_HASHED / JSON.stringify(choices).length);
  for (let number = 0; number < Math.min(count, affordable, MAX_TRIES); number++) {
    let rest = number;
    yield choices.map((list) => {
      const value = list[rest % list.length] as Value;
      rest = Math.floor(rest / list.length);
      return value;
    });
  }
}
