import { Command } from 'commander';
import { systemContext } from '../../../core/context.js';

export function signingKeyCommand(): Command {
  const signingKey = new Command('signing-key').description('Rotate the key that signs access tokens');
  signingKey
    .command('rotate')
    .description(
      'Sign access tokens with a new key. Nobody is signed out: the old key verifies until its tokens expire.',
    )
    .addHelpText('after', '\nExample:\n  catchword signing-key rotate')
    .action(async () => {
      const { withPlatform } = await import('../../../commands/run.js');
      const { rotateSigningKey } = await import('./signing-keys.js');
      const { kid } = await withPlatform((platform) => rotateSigningKey(systemContext(platform)));
      console.log(`Access tokens are now signed with the key ${kid}.`);
    });
  return signingKey;
}
