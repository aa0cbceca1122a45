import { expect, onTestFinished, test } from 'vitest';
import { openDatabase } from '../../src/platform/postgres/database.js';
import { sql } from '../../src/platform/postgres/sql.js';
import { useServer } from '../support/server.js';
import { startProxy } from './proxy.js';

const server = useServer({ CATCHWORD_WORKER: 'off' });

test.each([false, true])(
  'connections that died while idle fail no read and repeat no write (pooler: %s)',
  async (isPooler) => {
    const proxy = await startProxy(server.databaseUrl);
    const db = openDatabase({ url: proxy.url, isPooler, poolSize: 3, log: server.platform.log });
    onTestFinished(() => db.close());
    async function killIdle() {
      await Promise.all([1, 2, 3].map(() => db.query(sql`SELECT pg_sleep(0.01)`)));
      proxy.generation++;
    }

    await killIdle();
    const seeks = [1, 2].map((n) => db.query(sql`SELECT ${n}::int AS n`, { isSeek: true }));
    expect(await Promise.all(seeks)).toEqual([[{ n: 1 }], [{ n: 2 }]]);
    await killIdle();
    expect(await db.prisma.post.count()).toBe(0);
    await killIdle();
    expect(await db.prisma.$transaction((prisma) => prisma.post.count())).toBe(0);
    await killIdle();
    await expect(db.query(sql`WITH gone AS (DELETE FROM posts) SELECT 1`)).rejects.toMatchObject({
      code: 'ECONNRESET',
    });
  },
);
