import type { Authenticator } from '../../../server/authenticator.js';
import { previewAuthenticator } from '../../content/previews/authenticator.js';
import { apiKeyAuthenticator } from '../keys/authenticator.js';
import { accessTokenAuthenticator } from './access-token.js';
import { appTokenAuthenticator } from './app-token.js';
import { keyTokenAuthenticator } from './key-token.js';

/** Every kind of credential. The first that recognizes a token decides on it. */
export const AUTHENTICATORS: readonly Authenticator[] = [
  apiKeyAuthenticator,
  appTokenAuthenticator,
  keyTokenAuthenticator,
  accessTokenAuthenticator,
  previewAuthenticator,
];
