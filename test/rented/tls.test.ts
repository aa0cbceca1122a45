import { expect, inject, test } from 'vitest';
import { commandOn, emptyDatabase, withParameters } from '../platform/support.js';

test('a private CA and a wrong host name each get a remedy that works', async () => {
  const url = await emptyDatabase();
  const migrate = (parameters: Record<string, string>, at = url) =>
    commandOn(withParameters(at, parameters), 'migrate');
  const sslrootcert = inject('caFile');
  expect(await migrate({ sslmode: 'require' })).toMatchObject({
    code: 1,
    stderr: expect.stringMatching(/add sslrootcert=.+sslmode=no-verify/),
  });
  expect((await migrate({ sslmode: 'no-verify' })).code).toBe(0);
  expect((await migrate({ sslmode: 'require', sslrootcert })).code).toBe(0);

  const misnamed = url.replace('127.0.0.1', 'localhost');
  expect((await migrate({ sslmode: 'require', sslrootcert }, misnamed)).stderr).toContain(
    'sslmode=verify-ca&uselibpqcompat=true',
  );
  expect((await migrate({ sslmode: 'verify-ca', uselibpqcompat: 'true', sslrootcert }, misnamed)).code).toBe(0);
});
