import { createPublicKey } from 'node:crypto';
import { createVerifier, httpbis, type Request } from 'http-message-signatures';
import { algorithmOf } from '../keys/bindings.js';
import type { Signature } from './headers.js';

export interface Verifier {
  algorithm: string;
  verify(base: Buffer, signature: Buffer): Promise<boolean>;
}

/** The bytes that were signed. Throws if the request lacks a covered component. */
export function signatureBase(signature: Pick<Signature, 'components' | 'parameters'>, request: Request): Buffer {
  const lines = httpbis.createSignatureBase({ fields: signature.components }, request);
  return Buffer.from(httpbis.formatSignatureBase([...lines, ['"@signature-params"', [signature.parameters]]]));
}

export function verifierOf(publicKey: string): Verifier {
  const key = createPublicKey(publicKey);
  const algorithm = String(algorithmOf(key));
  const verify = createVerifier(key, algorithm);
  // Node throws on some signatures of the wrong length.
  return { algorithm, verify: (base, signature) => verify(base, signature).then(Boolean, () => false) };
}
