import crypto from 'node:crypto';
import { expect, it, onTestFinished, vi } from 'vitest';
import { publicKeys } from '../../src/features/identity/tokens/signing-keys.js';
import { lockTable } from '../limits/support.js';
import { hearAll } from '../support/announcements.js';
import { bearer, seedUser } from '../support/auth.js';
import { queryOnce } from '../support/database.js';
import { codesOf, useServer } from '../support/server.js';

const server = useServer({ CATCHWORD_WORKER: 'off' });
const PING = '{ __typename }';

it('checks the signature of a token once, and never that of an API key', async () => {
  const user = await seedUser(server);
  const [session, key] = [await user.session(), await user.key()];
  await hearAll(server);
  // jsonwebtoken, under the JWT plugin, makes one of these for each signature.
  const verifiers = vi.spyOn(crypto, 'createVerify');
  onTestFinished(() => verifiers.mockRestore());

  for (const caller of [server, key, session, session, session]) await caller.data(PING);
  expect(verifiers).toHaveBeenCalledTimes(1);
});

it('answers an expired token, a forged one and an outage of the signing keys each in its own way', async () => {
  const user = await seedUser(server);
  const [fresh, expired] = [await user.session(), await user.expiredSession()];
  const forged = fresh.token.replace(/[^.]+$/, expired.token.split('.')[2]!);
  const answerTo = async (token: string) => {
    const answer = await server.send(PING, {}, bearer(token));
    return [answer.status, ...codesOf(answer)];
  };
  expect(await answerTo(expired.token)).toEqual([401, 'TOKEN_EXPIRED']);
  expect(await answerTo(forged)).toEqual([401, 'UNAUTHENTICATED']);

  publicKeys(server.platform).clear();
  const lock = await lockTable(server, 'signing_keys');
  const duringOutage = answerTo(fresh.token);
  await lock.untilWaiting(1);
  await queryOnce(
    server.databaseUrl,
    `SELECT pg_cancel_backend(pid) FROM pg_stat_activity WHERE datname = current_database() AND wait_event_type = 'Lock'`,
  );
  expect(await duringOutage).toEqual([503, 'UNAVAILABLE']);
  await lock.release();
  expect(await answerTo(fresh.token)).toEqual([200]);
});
