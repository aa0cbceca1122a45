import type { ReadOptions } from '../text/index.js';
import { childrenOf, type Element, readElements, textOf } from '../text/xml.js';

export { childrenOf, type Element, plainTextOf, textOf } from '../text/xml.js';

/** Streams the children of `<rss><channel>`. */
export function readChannel(file: string, options: ReadOptions): AsyncIterable<Element> {
  return readElements(file, options, { format: 'WordPress export', parents: ['rss', 'channel'] });
}

/** A key may come more than once. */
export function metaEntriesOf(item: Element): [key: string, value: string][] {
  return childrenOf(item, 'wp:postmeta').map((meta) => [textOf(meta, 'wp:meta_key'), textOf(meta, 'wp:meta_value')]);
}

export function metaOf(item: Element): Map<string, string> {
  return new Map(metaEntriesOf(item));
}
