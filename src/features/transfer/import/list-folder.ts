import { readdir, stat } from 'node:fs/promises';
import { join } from 'node:path';
import { ImportError } from './import-error.js';

/** The files of a folder whose names match, with 2 before 10. A path that is no folder stands for itself. */
export async function filesIn(path: string, pattern: RegExp): Promise<string[]> {
  try {
    if (!(await stat(path)).isDirectory()) return [path];
    return (await readdir(path, { withFileTypes: true }))
      .filter((entry) => entry.isFile() && !entry.name.startsWith('.') && pattern.test(entry.name))
      .map(({ name }) => join(path, name))
      .sort(new Intl.Collator('en', { numeric: true }).compare);
  } catch (error) {
    throw new ImportError({ file: path }, `The folder cannot be read (${(error as NodeJS.ErrnoException).code}).`);
  }
}
