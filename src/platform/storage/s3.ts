import { createReadStream } from 'node:fs';
import { stat } from 'node:fs/promises';
import { tmpdir, userInfo } from 'node:os';
import { join } from 'node:path';
import type { Readable } from 'node:stream';
import { setTimeout as sleep } from 'node:timers/promises';
import { AwsV4Signer } from 'aws4fetch';
import { Agent, type Dispatcher, request } from 'undici';
import { messageOf } from '../startup-error.js';
import { type ByteRange, type Storage, StorageError } from './storage.js';

export interface Bucket {
  url: string;
  region: string;
  accessKeyId: string;
  secretAccessKey: string;
}

interface Call {
  method: 'GET' | 'HEAD' | 'PUT' | 'DELETE';
  key: string;
  headers?: Record<string, string>;
  /** A file to send. */
  path?: string;
}

const SILENCE_MS = 30_000;
/** S3 answers a share of sound requests with 500 or 503, and expects them again. */
const RETRY_DELAYS_MS = [100, 500];

export class S3Storage implements Storage {
  readonly location: string;
  readonly scratchFolder = join(tmpdir(), `catchword-incoming-${process.getuid?.() ?? userInfo().username}`);
  private readonly dispatcher = new Agent({ headersTimeout: SILENCE_MS, bodyTimeout: SILENCE_MS });

  constructor(private readonly bucket: Bucket) {
    this.location = bucket.url;
  }

  async put(key: string, path: string): Promise<void> {
    const headers = { 'content-length': String((await stat(path)).size) };
    await (await this.call({ method: 'PUT', key, headers, path }))?.body.dump();
  }

  async sizeOf(key: string): Promise<number | null> {
    const answer = await this.call({ method: 'HEAD', key });
    await answer?.body.dump();
    return answer && Number(answer.headers['content-length']);
  }

  async read(key: string, range?: ByteRange): Promise<Readable | null> {
    const headers = range && { range: `bytes=${range.start}-${range.end}` };
    return (await this.call({ method: 'GET', key, headers }))?.body ?? null;
  }

  async remove(key: string): Promise<void> {
    await (await this.call({ method: 'DELETE', key }))?.body.dump();
  }

  close(): Promise<void> {
    return this.dispatcher.destroy();
  }

  /** Null if there is no such object. */
  private async call(call: Call): Promise<Dispatcher.ResponseData | null> {
    const answer = await this.sendWithRetries(call);
    const { statusCode, body } = answer;
    if (statusCode < 300) return answer;
    const code = /<Code>(\w+)<\/Code>/.exec(await body.text())?.[1] ?? '';
    if (statusCode === 404 && call.method !== 'PUT' && code !== 'NoSuchBucket') return null;
    const advice = statusCode < 500 ? ' Check the CATCHWORD_S3_ settings.' : '';
    throw new StorageError(`${this.location} answered ${call.method} with ${`${statusCode} ${code}`.trim()}.${advice}`);
  }

  private async sendWithRetries(call: Call): Promise<Dispatcher.ResponseData> {
    for (const delay of RETRY_DELAYS_MS) {
      const answer = await this.send(call).catch(() => null);
      if (answer && answer.statusCode < 500 && answer.statusCode !== 429) return answer;
      await answer?.body.dump();
      await sleep(delay);
    }
    return this.send(call);
  }

  private async send({ method, key, headers, path }: Call): Promise<Dispatcher.ResponseData> {
    const url = `${this.bucket.url}/${key}`;
    const signed = await new AwsV4Signer({ ...this.bucket, service: 's3', url, method, headers }).sign();
    const body = path ? createReadStream(path) : undefined;
    try {
      return await request(url, {
        method,
        headers: Object.fromEntries(signed.headers),
        body,
        dispatcher: this.dispatcher,
      });
    } catch (error) {
      body?.destroy();
      throw new StorageError(`${this.location} did not answer: ${messageOf(error)}.`);
    }
  }
}
