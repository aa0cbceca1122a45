import { randomUUID } from 'node:crypto';
import { notifications } from '../../src/platform/postgres/notifications.js';
import type { TestServer } from './server.js';

/** Waits until the server has heard the echo of every change so far, which would empty a cache that a test has filled. */
export async function hearAll({ platform }: TestServer): Promise<void> {
  const topic = randomUUID();
  const heard = new Promise((onMessage) => notifications(platform).subscribe(topic, { onMessage, onGap() {} }));
  await platform.db.pool.query('SELECT pg_notify($1, $2)', [platform.db.channel, `${topic} last`]);
  await heard;
}
