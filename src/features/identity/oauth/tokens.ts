import type { JWTPayload } from 'jose';
import { z } from 'zod';
import { ACCESS_CHANGED, type Actor } from '../../../core/actor.js';
import type { Context } from '../../../core/context.js';
import { CredentialError } from '../../../core/credential-error.js';
import { encodeGlobalId } from '../../../core/global-id.js';
import { idOf } from '../../../core/validation.js';
import { write } from '../../../core/write.js';
import type { Platform } from '../../../platform/platform.js';
import { earliest } from '../keys/terms.js';
import { type AccessToken, parseClaims, signClaims } from '../tokens/access-tokens.js';
import { currentSigningKey } from '../tokens/signing-keys.js';

/** What a token that a key was traded for says. */
export interface KeyClaims {
  keyId: string;
  scopes: string[];
  expiresAt: Date | null;
}

type VerifiedClaims = KeyClaims & { tokenId: string; expiresAt: Date };

const claimRules = z.object({ jti: z.uuid(), client_id: idOf('ApiKey'), scope: z.string() });

/** The token expires as any access token does, or at `expiresAt` if that is sooner. */
export async function signKeyToken(platform: Platform, { keyId, scopes, expiresAt }: KeyClaims): Promise<AccessToken> {
  const id = encodeGlobalId('ApiKey', keyId);
  const claims = { sub: id, client_id: id, scope: scopes.join(' ') };
  return signClaims(platform, await currentSigningKey(platform), claims, expiresAt);
}

/** Refuses a token that did not verify, or has been revoked. */
export async function keyClaimsOf(platform: Platform, payload: JWTPayload | undefined): Promise<VerifiedClaims> {
  const { jti: tokenId, client_id: keyId, scope, expiresAt } = parseClaims(payload, claimRules);
  if (await platform.db.prisma.revokedToken.count({ where: { id: tokenId } })) {
    throw new CredentialError('ended', 'The access token has been revoked.');
  }
  return { tokenId, keyId, scopes: scope.split(' '), expiresAt };
}

/** Ends one token of the key that the context acts as. */
export function revokeKeyToken(context: Context, { tokenId, expiresAt }: VerifiedClaims): Promise<void> {
  return write(context, async ({ prisma, announce }) => {
    await prisma.revokedToken.createMany({ data: { id: tokenId, expiresAt }, skipDuplicates: true });
    announce(ACCESS_CHANGED, context.actor.userId ?? '');
  });
}

/** The key's actor, left with what both the token and the key as it is now allow. */
export function narrowedTo({ scopes, expiresAt }: KeyClaims, actor: Actor): Actor {
  const { credential } = actor;
  return {
    ...actor,
    scopes: new Set([...(actor.scopes ?? [])].filter((scope) => scopes.includes(scope))),
    credential: credential && {
      ...credential,
      expiresAt: earliest(expiresAt, credential.expiresAt),
      isDelegated: true,
    },
  };
}
