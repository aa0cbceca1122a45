import type { Request } from 'http-message-signatures';
import { digestOf } from '../../../core/secret-token.js';
import type { RequestContext } from '../../../graphql/context.js';
import { publicUrlOf } from '../../../server/mount.js';
import { checkBody, takesBody } from '../../limits/load/bodies.js';
import { signatureBase, verifierOf } from './base.js';
import { badSignature, digestCheck, readSignature, type Signature } from './headers.js';
import { claimNonce, SIGNATURE_SECONDS } from './nonces.js';

/** How far a client's clock may be ahead of ours. */
const AHEAD_SECONDS = 60;

/**
 * A check that a request is signed with this key, is recent, and was never accepted before. The library's own
 * `verifyMessage` is not used: it reads the system's clock, and takes part of a header as covering all of it.
 */
export function signatureCheck(publicKey: string): (context: RequestContext) => Promise<void> {
  const { algorithm, verify } = verifierOf(publicKey);

  return async (context) => {
    const { req, platform } = context;
    const signature = readSignature(req);
    if ((signature.algorithm ?? algorithm) !== algorithm) throw badSignature(req, `The alg must be ${algorithm}.`);
    if (!(await verify(baseOf(signature, context), signature.bytes))) {
      throw badSignature(req, 'The signature does not match the request and the public key of this API key.');
    }
    if (takesBody(req)) await checkBody(context, digestCheck(req));
    // After the body, which a replay could send slowly until its nonce is forgotten.
    checkTime(signature, context);
    // By public key, since a rotated key shares it with its successor.
    const nonce = { id: digestOf(publicKey + signature.nonce), signedAt: new Date(signature.created * 1000) };
    if (!(await claimNonce(platform, nonce))) {
      throw badSignature(req, 'The nonce has been used. Sign each request afresh, a retry too.');
    }
  };
}

function baseOf(signature: Signature, context: RequestContext): Buffer {
  const { req } = context;
  const message = { method: req.method, url: targetOf(context), headers: req.headersDistinct } as Request;
  try {
    return signatureBase(signature, message);
  } catch {
    throw badSignature(req, 'The signature covers a component that the request does not have.');
  }
}

/** The URL that the client called. With a public URL, a request that was signed for another server never fits. */
const targetOf = (context: RequestContext): string => publicUrlOf(context) + context.url;

function checkTime({ created, expires = Infinity }: Signature, { req, platform }: RequestContext): void {
  const now = Math.floor(platform.clock.now().getTime() / 1000);
  if (now > Math.min(expires, created + SIGNATURE_SECONDS)) {
    throw badSignature(req, `The signature has expired or is over ${SIGNATURE_SECONDS} seconds old. It is now ${now}.`);
  }
  if (created > now + AHEAD_SECONDS) throw badSignature(req, `The signature is dated in the future. It is now ${now}.`);
}
