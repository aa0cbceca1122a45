import { Command } from 'commander';
import { systemContext } from '../../../core/context.js';
import type { Cli } from '../../../server/feature.js';
import { rotateSigningKey } from './signing-keys.js';

export function signingKeyCommand(cli: Cli): Command {
  const signingKey = new Command('signing-key').description('Rotate the key that signs access tokens');
  signingKey
    .command('rotate')
    .description(
      'Sign access tokens with a new key. Nobody is signed out: the old key verifies until its tokens expire.',
    )
    .addHelpText('after', '\nExample:\n  catchword signing-key rotate')
    .action(async () => {
      const { kid } = await cli.withPlatform((platform) => rotateSigningKey(systemContext(platform)));
      console.log(`Access tokens are now signed with the key ${kid}.`);
    });
  return signingKey;
}
