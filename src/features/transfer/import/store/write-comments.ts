import { v7 as uuid } from 'uuid';
import { sql } from '../../../../platform/postgres/sql.js';
import { sanitizeCommentHtml } from '../../../content/html/index.js';
import { at } from '../import-error.js';
import { lossReporter, type StoreContext } from './context.js';
import { KEY_COLUMN, sameIn } from './keys.js';
import { mergeComments, type StoredComment, type Thread } from './merge-comments.js';
import type { CommentSnapshot } from './post-baseline.js';

/** Brings each post's imported comments up to date, and gives each post's next baseline of them. */
export async function writeComments(context: StoreContext, threads: Thread[]): Promise<CommentSnapshot[][]> {
  const { db, report, now } = context;
  const isSettled = ({ post, storedHash = null, baseline }: Thread): boolean =>
    !context.restore && !context.overwrite && baseline?.post !== undefined && sameIn('comments', post.hash, storedHash);
  const storedByPost = await lockComments(
    context,
    threads.filter((thread) => thread.storedHash !== undefined && !isSettled(thread)).map(({ postId }) => postId),
  );
  const rows: object[] = [];
  const gone: string[][] = [];
  let created = 0;

  const baselines = threads.map((thread) => {
    const { post, postId } = thread;
    if (isSettled(thread)) {
      report.comments.unchanged += post.comments.length;
      return thread.baseline?.comments ?? [];
    }
    const stored = storedByPost.get(postId) ?? new Map<string, StoredComment>();
    const merged = mergeComments(context, thread, stored);
    const onLoss = lossReporter(context, post.origin);
    const ids = new Map(merged.comments.map(({ import_key: key }) => [key, stored.get(key)?.id ?? uuid()]));
    for (const { parentKey, ...comment } of merged.comments) {
      const old = stored.get(comment.import_key);
      if (!old) created++;
      rows.push({
        ...comment,
        id: ids.get(comment.import_key),
        post_id: postId,
        parent_id: parentKey === null ? null : ids.get(parentKey),
        html: at(post.origin, () => sanitizeCommentHtml(comment.html, onLoss), `A comment on "${post.columns.title}"`),
        created_at: comment.created_at ?? old?.createdAt ?? now,
      });
    }
    gone.push(merged.gone);
    return merged.next;
  });

  const written = await db.query(sql`
    INSERT INTO comments AS old
      (publication_id, id, post_id, import_key, parent_id, status, author_name, author_email, author_url, html, created_at)
    SELECT ${context.publicationId}::uuid,
      id, post_id, import_key, parent_id, status, author_name, author_email, author_url, html, created_at
    FROM json_populate_recordset(NULL::comments, ${JSON.stringify(rows)}::json)
    ON CONFLICT (id) DO UPDATE SET version = old.version + 1,
      (parent_id, status, author_name, author_email, author_url, html, created_at)
      = (excluded.parent_id, excluded.status, excluded.author_name, excluded.author_email, excluded.author_url,
         excluded.html, excluded.created_at)
    WHERE (old.parent_id, old.status, old.author_name, old.author_email, old.author_url, old.html, old.created_at)
      IS DISTINCT FROM (excluded.parent_id, excluded.status, excluded.author_name, excluded.author_email,
         excluded.author_url, excluded.html, excluded.created_at)
    RETURNING 1`);
  report.comments.created += created;
  report.comments.updated += written.length - created;
  report.comments.unchanged += rows.length - written.length;

  const goneIds = gone.flat();
  if (goneIds.length > 0) await db.query(sql`DELETE FROM comments WHERE id = ANY (${goneIds}::uuid[])`);
  report.comments.removed += goneIds.length;
  return baselines;
}

/** By post and key. The lock keeps a moderator from deciding between this read and the write. */
async function lockComments({ db }: StoreContext, postIds: string[]): Promise<Map<string, Map<string, StoredComment>>> {
  const byPost = new Map(postIds.map((id) => [id, new Map<string, StoredComment>()]));
  if (postIds.length === 0) return byPost;
  const rows = await db.query<StoredComment>(sql`
    SELECT id, post_id AS "postId", ${KEY_COLUMN} AS key, status::text, version, created_at AS "createdAt"
    FROM comments WHERE post_id = ANY (${postIds}::uuid[]) FOR NO KEY UPDATE`);
  for (const row of rows) byPost.get(row.postId)?.set(row.key, row);
  return byPost;
}
