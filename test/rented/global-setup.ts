import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { chownSync, mkdtempSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import type { TestProject } from 'vitest/node';
import { connect } from '../../src/platform/postgres/connect.js';
import { accountFor, temporaryFolderFor } from '../../src/platform/postgres/embedded/account.js';
import { probePort } from '../../src/platform/postgres/embedded/address.js';
import { makeCertificate } from '../support/certificates.js';
import { build, providePostgres } from '../support/global-setup.js';

declare module 'vitest' {
  interface ProvidedContext {
    poolerPort: number;
    /** The private authority behind PostgreSQL's certificate. */
    caFile: string;
  }
}

const PATH = `/usr/lib/postgresql/15/bin:/usr/sbin:${process.env.PATH}`;

/** Starts Debian's PostgreSQL 15 with defaults that suit nobody, and PgBouncer in transaction mode before it. */
export default async function setup(project: TestProject) {
  build();
  // Neither program runs as root.
  const account = accountFor('');
  const cwd = mkdtempSync(join(temporaryFolderFor(account), 'catchword-rented-'));
  const options = { ...account, cwd, env: { PATH } };
  const stops: (() => Promise<unknown>)[] = [];
  async function teardown() {
    for (const stop of stops.reverse()) await stop();
    rmSync(cwd, { recursive: true, force: true });
  }

  async function start(program: string, args: string[], port: number, signal: NodeJS.Signals): Promise<string> {
    const child = spawn(program, args, { ...options, stdio: 'ignore' });
    await once(child, 'spawn');
    const exited = once(child, 'exit');
    stops.push(() => Promise.all([child.kill(signal), exited]));
    const url = `postgresql://owner@127.0.0.1:${port}/postgres`;
    for (let attempt = 1; ; attempt++) {
      try {
        await (await connect(url)).end();
        return url;
      } catch (error) {
        if (attempt === 300) throw error;
        await sleep(100);
      }
    }
  }

  try {
    const ca = makeCertificate(cwd, 'ca');
    const { file, keyFile } = makeCertificate(cwd, 'server', ca);
    writeFileSync(join(cwd, 'users.txt'), '"owner" ""\n');
    if (account) for (const name of ['.', ...readdirSync(cwd)]) chownSync(join(cwd, name), account.uid, account.gid);
    execFileSync('initdb', ['data', '--username=owner', '--auth=trust', '--locale=C.UTF-8', '--no-sync'], options);

    const port = await probePort(0);
    const settings = {
      port,
      listen_addresses: '127.0.0.1',
      unix_socket_directories: '',
      ssl: 'on',
      ssl_cert_file: file,
      ssl_key_file: keyFile,
      timezone: 'Pacific/Auckland',
      datestyle: 'SQL,DMY',
    };
    const flags = Object.entries(settings).map(([name, value]) => `--${name}=${value}`);
    await providePostgres(project, await start('postgres', ['-D', 'data', ...flags], port, 'SIGINT'));

    const poolerPort = await probePort(0);
    // Round robin gives consecutive transactions different connections, as a busy pooler does.
    writeFileSync(
      join(cwd, 'pgbouncer.ini'),
      `[databases]\n* = host=127.0.0.1 port=${port}\n[pgbouncer]\nlisten_addr = 127.0.0.1\nlisten_port = ${poolerPort}
unix_socket_dir =\nauth_type = trust\nauth_file = users.txt\npool_mode = transaction\ndefault_pool_size = 3
server_round_robin = 1\n`,
      { mode: 0o644 },
    );
    await start('pgbouncer', ['pgbouncer.ini'], poolerPort, 'SIGTERM');
    project.provide('poolerPort', poolerPort);
    project.provide('caFile', ca.file);
  } catch (error) {
    await teardown();
    throw error;
  }
  return teardown;
}
