import type { Readable } from 'node:stream';
import { StartupError } from '../startup-error.js';

/** Both ends are included, as in HTTP. */
export interface ByteRange {
  start: number;
  end: number;
}

/** Where files are kept. A key is a path of plain names that the server chose, never a caller. */
export interface Storage {
  /** For messages. */
  readonly location: string;
  /** A local folder for files on their way in. It may not exist yet. */
  readonly scratchFolder: string;
  /** Stores a file from the scratch folder, and may move it. Readers get all of it or none. */
  put(key: string, path: string): Promise<void>;
  /** Null if there is no such file. */
  sizeOf(key: string): Promise<number | null>;
  /** Null if there is no such file. The stream must be read or destroyed. */
  read(key: string, range?: ByteRange): Promise<Readable | null>;
  /** Removing what is not there is no error. */
  remove(key: string): Promise<void>;
  /** Where a program on this machine can read the file, if it can. */
  localPath?(key: string): string;
  close?(): Promise<void>;
}

/** The storage failed, and the operator must look into it. A command prints the message without a stack. */
export class StorageError extends StartupError {}
