import { crc32 } from 'node:zlib';
import { isUuid } from '../global-id.js';
import { isStorable } from '../validation.js';
import type { KeyType, Order } from './list.js';

/** A place in an order. It needs no row to exist there, so it outlives the row that it was made from. */
export interface Position {
  /** The sort key as PostgreSQL prints it, which loses no precision. */
  key: string;
  id: string;
}

// A cursor is base64url of: version (1 byte), checksum (4), then the id and the key as text.
const VERSION = 1;
const HEADER_BYTES = 5;
const ID_LENGTH = 36;
const MAX_CURSOR_LENGTH = 1024;

/**
 * Writes and reads the cursors of one list in one order. The checksum covers which list that is, so it catches a
 * foreign cursor as well as a damaged one. It is no signature: a made-up position shows nothing that paging would not.
 */
export class CursorCodec {
  private seed: number | undefined;

  constructor(
    private readonly entityName: string,
    private readonly parentId: string,
    private readonly order: Order,
  ) {}

  encode({ key, id }: Position): string {
    const { name, descending } = this.order;
    this.seed ??= crc32(`${this.entityName} ${this.parentId} ${name} ${descending ? 'DESC' : 'ASC'}`);
    const body = id + key;
    const bytes = Buffer.allocUnsafe(HEADER_BYTES + Buffer.byteLength(body));
    bytes.writeUInt8(VERSION, 0);
    bytes.writeUInt32BE(crc32(body, this.seed), 1);
    bytes.write(body, HEADER_BYTES);
    return bytes.toString('base64url');
  }

  decode(cursor: string): Position | null {
    if (cursor.length > MAX_CURSOR_LENGTH) return null;
    const body = Buffer.from(cursor, 'base64url').toString('utf8', HEADER_BYTES);
    const position = { id: body.slice(0, ID_LENGTH), key: body.slice(ID_LENGTH) };
    const isWhole = this.encode(position) === cursor && isUuid(position.id) && IS_KEY[this.order.keyType](position.key);
    return isWhole ? position : null;
  }
}

/** Whatever passes here, PostgreSQL can cast. */
const IS_KEY: Record<KeyType, (key: string) => boolean> = {
  text: isStorable,
  integer: (key) => /^-?\d{1,10}$/.test(key) && Math.abs(Number(key)) < 2 ** 31,
  bigint: (key) => /^-?\d{1,18}$/.test(key),
  real: (key) => {
    const rounded = Math.fround(Number(key));
    return key === '0' || (/^\d+(?:\.\d+)?(?:e[+-]\d+)?$/.test(key) && rounded > 0 && Number.isFinite(rounded));
  },
  float8: (key) =>
    ['0', 'Infinity'].includes(key) ||
    (/^-?\d+(?:\.\d+)?(?:e[+-]\d+)?$/.test(key) && Number(key) !== 0 && Number.isFinite(Number(key))),
  timestamptz: (key) => {
    const [, day, time] = /^(?!0000)(\d{4}-\d\d-\d\d) (\d\d:\d\d:\d\d)(?:\.\d{1,6})?\+00$/.exec(key) ?? [];
    return key === 'infinity' || new Date(`${day}T${time}Z`).toJSON() === `${day}T${time}.000Z`;
  },
};
