import { createHash } from 'node:crypto';
import type { IncomingMessage } from 'node:http';
import {
  type Dictionary,
  type InnerList,
  isInnerList,
  parseDictionary,
  serializeInnerList,
  serializeItem,
} from 'structured-headers';
import { CredentialError } from '../../../core/credential-error.js';
import { type BodyCheck, takesBody } from '../../limits/load/bodies.js';

const MAX_HEADER_LENGTH = 2048;
const MAX_NONCE_LENGTH = 200;
const DIGESTS = { 'sha-256': 'sha256', 'sha-512': 'sha512' };

/** A signature of RFC 9421 that covers all that it must. It is not verified yet. */
export interface Signature {
  /** The covered components and the `@signature-params`, as they are written in the signature base. */
  components: string[];
  parameters: string;
  bytes: Buffer;
  created: number;
  expires: number | undefined;
  nonce: string;
  algorithm: unknown;
}

function requiredOf(req: IncomingMessage): string[] {
  return ['"@method"', '"@target-uri"', ...(takesBody(req) ? ['"content-digest"'] : [])];
}

/** A refusal that also tells a client how to sign. */
export function badSignature(req: IncomingMessage, message: string): CredentialError {
  const wanted = `sig=(${requiredOf(req).join(' ')});created`;
  return new CredentialError('unproven', message, { 'Accept-Signature': wanted });
}

/** The first signature that covers enough. Others, such as one that a proxy added, are ignored. */
export function readSignature(req: IncomingMessage): Signature {
  const required = requiredOf(req);
  for (const [label, input] of dictionaryIn(req, 'Signature-Input')) {
    if (!isInnerList(input)) continue;
    // With their parameters, so that one member of Content-Digest does not pass for the whole.
    const components = input[0].map((item) => serializeItem(item));
    if (!required.every((name) => components.includes(name))) continue;
    if (new Set(components).size < components.length) throw badSignature(req, 'The signature covers something twice.');
    const [bytes] = dictionaryIn(req, 'Signature').get(label) ?? [];
    if (!(bytes instanceof ArrayBuffer))
      throw badSignature(req, 'Signature has no bytes under the label of its input.');
    return { components, bytes: Buffer.from(bytes), ...readParameters(req, input) };
  }
  throw badSignature(req, `The signature must cover ${required.join(', ').replaceAll('"', '')}.`);
}

function readParameters(req: IncomingMessage, input: InnerList): Omit<Signature, 'components' | 'bytes'> {
  const { created, expires, nonce, alg: algorithm } = Object.fromEntries(input[1]);
  if (!isWhole(created) || (expires !== undefined && !isWhole(expires))) {
    throw badSignature(req, 'The signature needs the parameter created. It and expires are whole seconds since 1970.');
  }
  if (typeof nonce !== 'string' || nonce === '' || nonce.length > MAX_NONCE_LENGTH) {
    throw badSignature(
      req,
      `The signature needs the parameter nonce: a string of 1 to ${MAX_NONCE_LENGTH} characters.`,
    );
  }
  return { parameters: serializeInnerList(input), created, expires, nonce, algorithm };
}

const isWhole = (value: unknown): value is number => Number.isInteger(value);

/** Compares the body with its `Content-Digest` of RFC 9530. */
export function digestCheck(req: IncomingMessage): BodyCheck {
  const given = dictionaryIn(req, 'Content-Digest');
  const hashes = Object.entries(DIGESTS)
    .filter(([name]) => given.has(name))
    .map(([name, algorithm]) => ({ digest: given.get(name)?.[0], hash: createHash(algorithm) }));
  if (hashes.length === 0) throw badSignature(req, 'Content-Digest must use sha-256 or sha-512.');
  return {
    update(chunk): void {
      for (const { hash } of hashes) hash.update(chunk);
    },
    end(): void {
      if (
        hashes.every(({ digest, hash }) => digest instanceof ArrayBuffer && hash.digest().equals(Buffer.from(digest)))
      )
        return;
      throw badSignature(req, 'Content-Digest does not match the body.');
    },
  };
}

function dictionaryIn(req: IncomingMessage, name: string): Dictionary {
  const value = String(req.headers[name.toLowerCase()] ?? '');
  if (!value) throw badSignature(req, `This API key needs signed requests (RFC 9421), and ${name} is missing.`);
  if (value.length > MAX_HEADER_LENGTH) throw badSignature(req, `${name} is over ${MAX_HEADER_LENGTH} characters.`);
  try {
    return parseDictionary(value);
  } catch {
    throw badSignature(req, `${name} is not a dictionary of RFC 8941.`);
  }
}
