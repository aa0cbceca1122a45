import { createHash, hash } from 'node:crypto';
import { setImmediate } from 'node:timers/promises';
import { stringifyChunked } from '@discoveryjs/json-ext';

const CHUNK_CHARACTERS = 256 * 1024;

/** The data that was serialized to measure it, so that sending it does not do so again. */
const MADE_AHEAD = new WeakMap<object, SerializedData>();

/** An answer's `data`, turned into bytes once however many callers get it. */
export class SerializedData {
  readonly length: number;
  private tag: string | undefined;

  private constructor(readonly chunks: Buffer[]) {
    this.length = chunks.reduce((sum, chunk) => sum + chunk.length, 0);
  }

  static known(data: unknown): SerializedData | undefined {
    return data instanceof SerializedData ? data : MADE_AHEAD.get(data as object);
  }

  static of(data: unknown): SerializedData {
    return SerializedData.known(data) ?? new SerializedData([bufferOf(JSON.stringify(data))]);
  }

  static ahead(data: object): SerializedData {
    const serialized = SerializedData.of(data);
    MADE_AHEAD.set(data, serialized);
    return serialized;
  }

  /** As `ahead`, but never holds the JSON on the heap, and lets other requests run. `onLength` may throw to stop it. */
  static async inChunks(data: object, onLength: (bytes: number) => void): Promise<SerializedData> {
    const chunks: Buffer[] = [];
    let length = 0;
    for (const json of stringifyChunked(data, { highWaterMark: CHUNK_CHARACTERS })) {
      const chunk = bufferOf(json);
      chunks.push(chunk);
      length += chunk.length;
      onLength(length);
      await setImmediate();
    }
    const serialized = new SerializedData(chunks);
    MADE_AHEAD.set(data, serialized);
    return serialized;
  }

  /** Weak, since the same data goes out with each caller's own `extensions`. */
  get etag(): string {
    this.tag ??= `W/"${digestOf(this.chunks).slice(0, 27)}"`;
    return this.tag;
  }

  /** For the rare caller who wants a query answered as an event stream, which Yoga writes. */
  toJSON(): unknown {
    return JSON.parse(Buffer.concat(this.chunks).toString());
  }
}

/** Not from Node's shared pool, all of which one cached answer would keep alive. */
function bufferOf(json: string): Buffer {
  const bytes = Buffer.allocUnsafeSlow(Buffer.byteLength(json));
  bytes.write(json);
  return bytes;
}

function digestOf(chunks: Buffer[]): string {
  if (chunks.length === 1) return hash('sha256', chunks[0] as Buffer, 'base64url');
  return chunks.reduce((digest, chunk) => digest.update(chunk), createHash('sha256')).digest('base64url');
}
