import { existsSync } from 'node:fs';
import { mkdir, rename, rm } from 'node:fs/promises';
import { join } from 'node:path';
import { CatchwordError } from '../../../../core/errors.js';
import type { Platform } from '../../../../platform/platform.js';
import { checkFileSize, writeMeasured } from '../../../assets/files/keep-file.js';
import { CallError, guardedRequest } from '../../../delivery/webhooks/call.js';
import { digest } from '../store/keys.js';

const MAX_DOWNLOADS = 20_000;
const MAX_REDIRECTS = 5;
const MAX_SILENCE_MS = 20_000;
const MAX_DURATION_MS = 300_000;
const MAX_FAILURES_IN_A_ROW = 5;

const refusal = (message: string): CatchwordError => new CatchwordError('BAD_USER_INPUT', message);

/** Files stay in a folder until their import has committed, so one that was interrupted goes on where it stopped. */
export class Downloads {
  private readonly folder: string;
  private readonly failures = new Map<string, number>();
  private count = 0;

  constructor(
    private readonly platform: Platform,
    publicationSlug: string,
  ) {
    this.folder = join(platform.config.dataDir, 'downloads', digest(publicationSlug));
  }

  /** Gives the file's path, or throws a `CatchwordError` that says why there is none. */
  async get(url: URL): Promise<string> {
    const file = join(this.folder, digest(url.href, 32));
    if (existsSync(file)) return file;
    const failures = this.failures.get(url.host) ?? 0;
    if (failures >= MAX_FAILURES_IN_A_ROW) throw refusal(`Its host has failed ${failures} times in a row.`);
    if (this.count++ >= MAX_DOWNLOADS) throw refusal(`One import downloads ${MAX_DOWNLOADS} files. Run it again.`);
    await mkdir(this.folder, { recursive: true, mode: 0o700 });
    const part = `${file}.part`;
    await rm(part, { force: true });
    try {
      await this.download(url, part);
      await rename(part, file);
      this.failures.delete(url.host);
      return file;
    } catch (error) {
      await rm(part, { force: true });
      if (error instanceof CatchwordError) throw error;
      if (error instanceof CallError) throw refusal(error.message);
      this.failures.set(url.host, failures + 1);
      const { code, name } = error as NodeJS.ErrnoException;
      throw refusal(`The download failed: ${typeof code === 'string' ? code : name}.`);
    }
  }

  clear(): Promise<void> {
    return rm(this.folder, { recursive: true, force: true });
  }

  private async download(first: URL, path: string): Promise<void> {
    const signal = AbortSignal.timeout(MAX_DURATION_MS);
    let url = first;
    for (let redirects = 0; redirects <= MAX_REDIRECTS; redirects++) {
      const { statusCode, headers, body } = await guardedRequest(this.platform, url, {
        method: 'GET',
        headers: { 'user-agent': 'Catchword' },
        headersTimeout: MAX_SILENCE_MS,
        bodyTimeout: MAX_SILENCE_MS,
        signal,
      });
      const isPage = /html/i.test(String(headers['content-type']));
      if (statusCode === 200 && !isPage) {
        await writeMeasured(path, body, (size) => checkFileSize(this.platform, size));
        return;
      }
      await body.dump();
      const location = statusCode >= 300 && statusCode < 400 ? headers.location : undefined;
      if (typeof location !== 'string') throw refusal(statusCode === 200 ? 'It is a web page.' : `HTTP ${statusCode}.`);
      url = new URL(location, url);
      if (!/^https?:$/.test(url.protocol)) throw refusal('It redirects to what is no web address.');
    }
    throw refusal(`It redirects more than ${MAX_REDIRECTS} times.`);
  }
}
