import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { AwsClient } from 'aws4fetch';
import { probePort } from '../../src/platform/postgres/embedded/address.js';

const KEY = { accessKeyId: 'catchword', secretAccessKey: 'a-secret-that-only-the-tests-use' };

/** SeaweedFS on loopback, with a bucket that takes signed requests only. `weed` must be on the PATH. */
export async function startSeaweedfs(folder: string) {
  const credentials = [{ accessKey: KEY.accessKeyId, secretKey: KEY.secretAccessKey }];
  const identities = [{ name: 'tests', credentials, actions: ['Admin', 'Read', 'List', 'Write'] }];
  writeFileSync(join(folder, 's3.json'), JSON.stringify({ identities }));
  const ports: Record<string, number> = {};
  for (const part of ['master', 'volume', 'filer', 's3']) {
    for (const kind of ['port', 'port.grpc']) ports[`${part}.${kind}`] = (await probePort(0))!;
  }
  const flags = {
    ...ports,
    dir: folder,
    ip: '127.0.0.1',
    s3: true,
    's3.config': join(folder, 's3.json'),
    's3.port.iceberg': 0,
    's3.localSocket': join(folder, 's3.sock'),
    'filer.localSocket': join(folder, 'filer.sock'),
    'master.telemetry': false,
    'master.electionTimeout': '1s',
    'master.volumeSizeLimitMB': 64,
    'volume.max': 20,
    'volume.minFreeSpace': 0,
  };
  const args = Object.entries(flags).map(([name, value]) => `-${name}=${value}`);
  const child = spawn('weed', ['server', ...args], { cwd: folder, stdio: 'ignore' });
  await once(child, 'spawn');
  const exited = once(child, 'exit');
  const stop = () => Promise.all([child.kill('SIGKILL'), exited]);

  const client = new AwsClient({ ...KEY, service: 's3', retries: 0 });
  const bucket = `http://127.0.0.1:${ports['s3.port']}/media`;
  const put = (url: string, body?: string) => client.fetch(url, { method: 'PUT', body }).catch(() => null);
  for (const deadline = Date.now() + 50_000; ; await sleep(250)) {
    await put(bucket);
    if ((await put(`${bucket}/ready`, 'yes'))?.ok) break;
    if (Date.now() < deadline && child.exitCode === null) continue;
    await stop();
    throw new Error('SeaweedFS did not start');
  }

  return {
    stop,
    envFor: (prefix: string) => ({
      CATCHWORD_S3_URL: `${bucket}/${prefix}`,
      CATCHWORD_S3_ACCESS_KEY_ID: KEY.accessKeyId,
      CATCHWORD_S3_SECRET_ACCESS_KEY: KEY.secretAccessKey,
    }),
    async keysUnder(prefix: string) {
      const listing = await (await client.fetch(`${bucket}?list-type=2&prefix=${prefix}/`)).text();
      return [...listing.matchAll(/<Key>([^<]*[^/])<\/Key>/g)].map(([, key]) => key);
    },
  };
}
