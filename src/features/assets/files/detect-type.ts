import { open } from 'node:fs/promises';
import type { Size } from '../images/variants.js';

/** Drawing programs put long comments and entities before an SVG's first tag. */
const HEAD_BYTES = 16_384;
const PROLOGUE = /^(?:\s|<\?[^>]*>|<!--[\s\S]*?-->|<!doctype svg(?:[^>[]|\[[^\]]*\])*>)*/i;
const HTML_START = /^<(?:!doctype html|html|head|body|script|iframe|meta|title|style|div|h1|table|a|p)[\s>]/i;
const CONTROL_CHARACTER = /(?![\t\n\f\r])\p{Cc}/u;

export interface DetectedType {
  mimeType: string;
  /** Of an SVG that states one. */
  size?: Size;
}

/** Goes by the bytes alone. A file's name and its `Content-Type` are only what the sender says. */
export async function detectType(path: string): Promise<DetectedType> {
  const head = await readHead(path);
  const text = decode(head);
  const markup = text.replace(PROLOGUE, '');
  const svgTag = /^<svg(?:[\s/][^>]*)?>/.exec(markup)?.[0];
  if (svgTag) return { mimeType: 'image/svg+xml', size: svgSize(svgTag) };
  if (HTML_START.test(markup)) return { mimeType: 'text/html' };

  const { fileTypeFromFile } = await import('file-type');
  // It throws on some files that end too soon.
  const known = await fileTypeFromFile(path).catch(() => undefined);
  const isText = !CONTROL_CHARACTER.test(text) && !text.slice(0, -1).includes('\ufffd');
  // Some signatures are a few letters, with which a text may start by chance: "BMW,…" is no bitmap.
  const isByChance = isText && !/^text\/|^application\/(?:pdf|xml|rtf|postscript|eps)$/.test(known?.mime ?? '');
  if (known && !isByChance) return { mimeType: known.mime };
  return { mimeType: isText ? 'text/plain' : 'application/octet-stream' };
}

async function readHead(path: string): Promise<Buffer> {
  const file = await open(path);
  const { buffer, bytesRead } = await file.read(Buffer.alloc(HEAD_BYTES)).finally(() => file.close());
  return buffer.subarray(0, bytesRead);
}

/** Drops a byte order mark. */
const decode = (head: Buffer): string => new TextDecoder().decode(head);

function svgSize(tag: string): Size | undefined {
  const attribute = (name: string): string => new RegExp(`\\s${name}\\s*=\\s*["']([^"']*)`).exec(tag)?.[1] ?? '';
  const stated = ['width', 'height'].map((name) => attribute(name).replace(/px$/, ''));
  const inViewBox = attribute('viewBox')
    .trim()
    .split(/[\s,]+/)
    .slice(2);
  for (const pair of [stated, inViewBox]) {
    const [width = 0, height = 0] = pair.map((length) => Math.round(Number(length)));
    if ([width, height].every((length) => length >= 1 && length <= 1_000_000)) return { width, height };
  }
  return undefined;
}
