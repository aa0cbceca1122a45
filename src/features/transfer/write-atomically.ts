import { randomBytes } from 'node:crypto';
import { rmSync } from 'node:fs';
import { open, realpath, rename, stat, writeFile } from 'node:fs/promises';
import { CatchwordError } from '../../core/errors.js';

/** Replaces a file only once all of the new content is on disk. Only its owner can read the result. */
export async function writeAtomically(path: string, chunks: AsyncIterable<string | Buffer>): Promise<void> {
  const target = await realpath(path).catch(() => path);
  const existing = await stat(target).catch(() => undefined);
  if (existing && !existing.isFile()) throw unwritable(path, 'it is a folder or a device');

  const partial = `${target}.${randomBytes(4).toString('hex')}.partial`;
  const file = await open(partial, 'wx', 0o600).catch(({ code }: NodeJS.ErrnoException) => {
    throw unwritable(path, code === 'ENOENT' ? 'its folder does not exist' : code);
  });
  const discard = (): void => rmSync(partial, { force: true });
  // Ctrl-C ends the process without unwinding this function.
  process.on('exit', discard);
  try {
    await writeFile(file, chunks);
    await file.sync();
    await file.close();
    await rename(partial, target);
  } catch (error) {
    await file.close();
    discard();
    const { syscall = '', code } = error as NodeJS.ErrnoException;
    throw /^(?:write|fsync|rename)$/.test(syscall) ? unwritable(path, code) : error;
  } finally {
    process.off('exit', discard);
  }
}

function unwritable(path: string, cause: string | undefined): CatchwordError {
  return new CatchwordError('BAD_USER_INPUT', `${path}: The file cannot be written (${cause}).`);
}
