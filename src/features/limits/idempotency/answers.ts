import type { Platform } from '../../../platform/platform.js';
import { sql } from '../../../platform/postgres/sql.js';
import { seal } from '../../../platform/sealing.js';

export const PURPOSE = 'idempotency';
/** Stored instead of an answer that was too large, or was evicted. */
export const NOT_KEPT = '';

const MAX_ANSWER_BYTES = 2_000_000;
/** For all the answers of one account, as they are stored. */
export const MAX_STORED_BYTES = 8_000_000;

export interface Claim {
  id: string;
  attempt: string;
  userId: string;
}

/** Stores the answer of an attempt that has committed. Retries come soon, so the oldest answers are evicted. */
export async function keepAnswer(platform: Platform, claim: Claim, answer: string): Promise<void> {
  const { db } = platform;
  const sealedResult = Buffer.byteLength(answer) > MAX_ANSWER_BYTES ? NOT_KEPT : await seal(platform, PURPOSE, answer);
  await db.prisma.idempotentRequest.updateMany({ where: { ...claim, isCommitted: true }, data: { sealedResult } });
  // After that has committed, so of several at once the last sees them all. The lengths are known without the values.
  await db.query(sql`
    UPDATE idempotent_requests SET sealed_result = ${NOT_KEPT} WHERE id = ANY(ARRAY(
      SELECT id FROM idempotent_requests WHERE id = ANY(ARRAY(
        SELECT id FROM (
          SELECT id, sum(octet_length(sealed_result)) OVER (ORDER BY started_at DESC ROWS UNBOUNDED PRECEDING) AS total
          FROM idempotent_requests WHERE user_id = ${claim.userId}::uuid AND octet_length(sealed_result) > 0
        ) kept WHERE total > ${MAX_STORED_BYTES}
      )) FOR UPDATE SKIP LOCKED
    ))`);
}
