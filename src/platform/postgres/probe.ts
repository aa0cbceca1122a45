import { randomUUID } from 'node:crypto';
import type pg from 'pg';

const PATIENCE_MS = 5000;

/**
 * Whether a connection that listens on `channel` hears another one. `LISTEN` succeeds through a transaction pooler too,
 * so only this tells. Rejects if the message cannot be sent.
 */
export async function hears(listener: pg.Client, sender: pg.Client | pg.Pool, channel: string): Promise<boolean> {
  const message = `probe ${randomUUID()}`;
  let settle = (_isHeard: boolean): void => {};
  const outcome = new Promise<boolean>((resolve) => {
    settle = resolve;
  });
  const onNotification = ({ payload }: pg.Notification): void => {
    if (payload === message) settle(true);
  };
  const giveUp = (): void => settle(false);
  listener.on('notification', onNotification).on('end', giveUp);
  let timer: NodeJS.Timeout | undefined;
  try {
    const notify = { text: 'SELECT pg_notify($1, $2)', values: [channel, message], query_timeout: PATIENCE_MS };
    await sender.query(notify);
    // A message that arrived while the event loop was busy is read before an immediate runs.
    timer = setTimeout(() => setImmediate(giveUp), PATIENCE_MS);
    return await outcome;
  } finally {
    clearTimeout(timer);
    listener.off('notification', onNotification).off('end', giveUp);
  }
}
