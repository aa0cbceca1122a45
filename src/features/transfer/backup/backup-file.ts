import { type FileHandle, open } from 'node:fs/promises';
import { pipeline } from 'node:stream';
import { createGunzip } from 'node:zlib';
import { CatchwordError } from '../../../core/errors.js';
import { codeOf, messageOf } from '../../../platform/startup-error.js';
import { END_OF_BACKUP, END_OF_ROWS, FORMAT, type Header, headerRules, type Table, tableRules } from './format.js';

const GZIP_MAGIC = 0x1f8b;
const BATCH_LENGTH = 2 ** 16;
const OPENING = `{"format":"${FORMAT}"`;

/** Reads a backup from start to end, and holds only a few rows at a time. */
export class BackupFile {
  private readonly lines: AsyncGenerator<string, undefined>;

  constructor(private readonly path: string) {
    this.lines = this.readLines();
  }

  async header(): Promise<Header> {
    const header = headerRules.safeParse(this.parse(await this.line()));
    if (!header.success) throw this.problem('Its format comes from a newer release. Upgrade Catchword.');
    return header.data;
  }

  /** The table whose rows come next, or null at the end. */
  async nextTable(): Promise<Table | null> {
    const line = await this.line();
    // Reading on makes gzip compare its checksum.
    if (line === END_OF_BACKUP && (await this.lines.next()).done) return null;
    const table = tableRules.safeParse(this.parse(line));
    if (!table.success) throw this.damaged('expected the name of a table');
    return table.data;
  }

  async *rows(): AsyncGenerator<string> {
    let batch = '';
    for (let line = await this.line(); line !== END_OF_ROWS; line = await this.line()) {
      batch += `${line}\n`;
      if (batch.length < BATCH_LENGTH) continue;
      yield batch;
      batch = '';
    }
    if (batch) yield batch;
  }

  async close(): Promise<void> {
    await this.lines.return(undefined);
  }

  problem(message: string): CatchwordError {
    return new CatchwordError('BAD_USER_INPUT', `${this.path}: ${message}`);
  }

  damaged(cause: string): CatchwordError {
    return this.problem(`The backup is damaged or cut short (${cause}). Nothing was restored.`);
  }

  private parse(line: string): unknown {
    try {
      return JSON.parse(line);
    } catch {
      throw this.damaged('a line is not JSON');
    }
  }

  private async line(): Promise<string> {
    const { value } = await this.lines.next();
    if (value === undefined) throw this.damaged('it ends too soon');
    return value;
  }

  private async *readLines(): AsyncGenerator<string, undefined> {
    const foreign = this.problem('This is not a file that `catchword backup` wrote. For content, use `import`.');
    let rest: string | undefined;
    for await (const chunk of this.readText()) {
      if (rest === undefined && !chunk.startsWith(OPENING)) throw foreign;
      const lines = chunk.split('\n');
      lines[0] = (rest ?? '') + lines[0];
      rest = lines.pop();
      yield* lines;
    }
    if (rest === undefined) throw foreign;
  }

  /** A download or a file manager may have unpacked the file. */
  private async *readText(): AsyncGenerator<string> {
    let file: FileHandle | undefined;
    try {
      file = await open(this.path);
      const { buffer } = await file.read(Buffer.alloc(2), 0, 2, 0);
      const bytes = file.createReadStream({ start: 0 });
      const text = buffer.readUInt16BE() === GZIP_MAGIC ? pipeline(bytes, createGunzip(), () => {}) : bytes;
      yield* text.setEncoding('utf8');
    } catch (error) {
      const code = codeOf(error);
      if (code?.startsWith('Z_')) throw this.damaged(messageOf(error));
      throw this.problem(code === 'ENOENT' ? 'There is no such file.' : `The file cannot be read (${code}).`);
    } finally {
      await file?.close();
    }
  }
}
