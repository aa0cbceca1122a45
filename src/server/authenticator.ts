import type { Actor } from '../core/actor.js';
import type { RequestContext } from '../graphql/context.js';
import type { Config } from '../platform/config/index.js';

/** What a genuine credential stands for. It is cached until `ACCESS_CHANGED` names its user. */
export interface Grant {
  /** Its `credential.expiresAt` is compared with the clock on every request. */
  actor: Actor;
  /** For an actor without a user, the user on whose rights it rests. */
  issuerId?: string;
  /** When the clock alone changes what the credential stands for, so that it must be loaded again. */
  staleAt?: Date;
  /** A proof that takes time, such as a signature. A request gives it once, however often it is authenticated again. */
  prove?(context: RequestContext): Promise<void>;
  /** Whatever else must be checked or noted for each request. It refuses by throwing. */
  admit?(context: RequestContext, now: Date): void;
}

/** One kind of credential. */
export interface Authenticator {
  /** Tells by its form alone whether a token is of this kind. */
  recognizes(token: string, config: Config): boolean;
  /** Throws a `CredentialError` unless the token is genuine. The grant must hold for any request that carries it. */
  load(token: string, context: RequestContext): Promise<Grant>;
}
