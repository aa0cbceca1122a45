import pg from 'pg';
import { type Settings, setCommands } from './settings.js';

type Query = string | pg.QueryConfig;
type Callback = (error: unknown, result?: unknown) => void;

const BEGINS = /^\s*(?:BEGIN|START TRANSACTION)\b/i;
const ENDS = /^\s*(?:COMMIT|ROLLBACK)\s*;?\s*$/i;

/**
 * A client for a transaction pooler, which lends each transaction any of its connections. A session's settings would be
 * lost to us and left to strangers, so every transaction makes its own, and a statement outside of one gets one.
 */
export function poolerClient(settings: Settings): typeof pg.Client {
  const setLocal = setCommands(settings, 'LOCAL');

  return class PoolerClient extends pg.Client {
    private isInTransaction = false;

    // pg's overloads cannot be written as one signature. These are the forms that its pool, Prisma and we use.
    override query(...args: unknown[]): never {
      const [query, values, callback] = args as [Query | pg.Submittable, unknown[]?, Callback?];
      // A `PreparedRead` brings the settings along, in its one round trip.
      if (typeof query === 'object' && 'submit' in query) return Reflect.apply(super.query, this, args) as never;
      const result = this.withSettings(query, values);
      return (callback ? void result.then((value) => callback(null, value), callback) : result) as never;
    }

    private async withSettings(query: Query, values: unknown[] | undefined): Promise<unknown> {
      const text = typeof query === 'string' ? query : query.text;
      if (this.isInTransaction) {
        this.isInTransaction = !ENDS.test(text);
        return super.query(query, values);
      }
      if (BEGINS.test(text)) {
        this.isInTransaction = true;
        return [await super.query(`${text}; ${setLocal}`)].flat()[0];
      }
      try {
        await super.query(`BEGIN; ${setLocal}`);
        const result = await super.query(query, values);
        await super.query('COMMIT');
        return result;
      } catch (error) {
        await super.query('ROLLBACK').catch(() => {});
        throw error;
      }
    }
  };
}
