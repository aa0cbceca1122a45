import { join } from 'node:path';
import { expect, it, onTestFinished } from 'vitest';
import { cliOn } from '../releases/read-back.js';
import { createDatabase, queryOnce } from '../support/database.js';

it("finds the makers of release 0.1.0's webhooks in its audit log, hides the addresses that it copied, and starts each post's history", async () => {
  const { url, drop } = await createDatabase('');
  onTestFinished(drop);
  await cliOn(url, 'restore', join(import.meta.dirname, '../releases/recorded/0.1.0/backup.gz'));
  expect(await queryOnce(url, 'SELECT DISTINCT created_by_id FROM webhooks')).toEqual(
    await queryOnce(
      url,
      "SELECT DISTINCT actor_id AS created_by_id FROM audit_entries WHERE action = 'webhook.created'",
    ),
  );
  const copies = await queryOnce(url, 'SELECT action, hides_address FROM audit_entries WHERE is_copy');
  expect(copies).toContainEqual({ action: 'key.created', hides_address: true });
  expect(copies).toContainEqual({ action: 'session.started', hides_address: false });
  expect(await queryOnce(url, 'SELECT subject_id, action, content FROM revisions ORDER BY 1')).toEqual(
    await queryOnce(url, "SELECT id AS subject_id, 'EXISTING' AS action, NULL AS content FROM posts ORDER BY 1"),
  );
});
