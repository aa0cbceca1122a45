import { Command, InvalidArgumentError } from 'commander';
import { systemContext } from '../../../core/context.js';
import { Role } from '../../../generated/prisma/enums.js';
import { readPassword } from './read-password.js';

const ROLES: string[] = Object.values(Role);
const EXAMPLES = `
Examples:
  catchword user create --email admin@example.com --admin
  catchword user create --email editor@example.com --publication blog --role EDITOR < password.txt`;

interface StandingFlags {
  email: string;
  admin?: boolean;
  publication?: string;
  role?: string;
}

export function userCommand(): Command {
  const user = new Command('user').description('Create an account, or change its roles or how it signs in');
  user
    .command('create')
    .description('Create an account. The password is read from a prompt, or from standard input.')
    .requiredOption('--email <address>', 'what the user signs in with')
    .option('--name <name>', 'what the user is called')
    .option('--admin', 'make an instance admin, who holds every permission everywhere')
    .option('--publication <slug>', 'an existing publication to join, with --role')
    .option('--role <role>', `the role there: ${ROLES.join(', ')}`, parseRole)
    .addHelpText('after', EXAMPLES)
    .action(runCreate);
  user
    .command('grant')
    .description('Give an existing account a role in a publication, or change whether it is an instance admin')
    .requiredOption('--email <address>', "the account's address")
    .option('--admin', 'make it an instance admin')
    .option('--no-admin', 'make it an instance admin no longer')
    .option('--publication <slug>', 'an existing publication, with --role')
    .option('--role <role>', `its role there from now on: ${ROLES.join(', ')}`, parseRole)
    .addHelpText(
      'after',
      '\nExample:\n  catchword user grant --email editor@example.com --publication blog --role EDITOR',
    )
    .action(runGrant);
  user
    .command('set-password')
    .description("Replace an account's password and end its sign-ins. It is read as for `user create`.")
    .requiredOption('--email <address>', "the account's address")
    .addHelpText('after', '\nExample:\n  catchword user set-password --email editor@example.com < password.txt')
    .action(runSetPassword);
  user
    .command('remove-second-factor')
    .description('Let in somebody who has lost their authenticator and recovery codes. It ends their sign-ins.')
    .requiredOption('--email <address>', "the account's address")
    .addHelpText('after', '\nExample:\n  catchword user remove-second-factor --email editor@example.com')
    .action(runRemoveSecondFactor);
  user
    .command('link')
    .description('Say who an account is at an identity provider')
    .requiredOption('--email <address>', "the account's address")
    .requiredOption('--issuer <url>', "the provider's issuer, exactly as in the settings")
    .requiredOption('--subject <id>', 'the `sub` of its tokens')
    .addHelpText(
      'after',
      '\nExample:\n  catchword user link --email editor@example.com --issuer https://id.example.com --subject 248289761001',
    )
    .action(runLink);
  user
    .command('unlink')
    .description("Remove an account's link to an identity provider, and end its sign-ins")
    .requiredOption('--email <address>', "the account's address")
    .requiredOption('--issuer <url>', "the provider's issuer")
    .addHelpText(
      'after',
      '\nExample:\n  catchword user unlink --email editor@example.com --issuer https://id.example.com',
    )
    .action(runUnlink);
  return user;
}

function parseRole(text: string): string {
  if (!ROLES.includes(text.toUpperCase())) throw new InvalidArgumentError(`Expected one of ${ROLES.join(', ')}.`);
  return text.toUpperCase();
}

function standingOf({ admin, publication, role }: StandingFlags, command: Command): object {
  if ((publication === undefined) !== (role === undefined))
    command.error('error: --publication and --role go together.');
  return { isAdmin: admin, membership: role && { slug: publication, role } };
}

function describeStanding({ admin, publication, role }: StandingFlags): string[] {
  const asAdmin = admin === undefined ? [] : [admin ? 'an instance admin' : 'not an instance admin'];
  return [...asAdmin, ...(role ? [`${role} of ${publication}`] : [])];
}

async function runCreate(flags: StandingFlags & { name?: string }, command: Command): Promise<void> {
  const input = { ...standingOf(flags, command), email: flags.email, name: flags.name, password: await readPassword() };
  const { withPlatform } = await import('../../../commands/run.js');
  const { createUser } = await import('./administer.js');
  const { email } = await withPlatform((platform) => createUser(systemContext(platform), input));
  console.log(`Created ${[email, ...describeStanding(flags)].join(', ')}.`);
}

async function runGrant(flags: StandingFlags, command: Command): Promise<void> {
  const input = { ...standingOf(flags, command), email: flags.email };
  const standing = describeStanding(flags);
  if (standing.length === 0) command.error('error: give --admin, --no-admin, or --publication with --role.');
  const { withPlatform } = await import('../../../commands/run.js');
  const { grantStanding } = await import('./administer.js');
  await withPlatform((platform) => grantStanding(systemContext(platform), input));
  console.log(`${flags.email} is ${standing.join(', and ')}.`);
}

async function runSetPassword(flags: { email: string }): Promise<void> {
  const input = { ...flags, password: await readPassword() };
  const { withPlatform } = await import('../../../commands/run.js');
  const { setPassword } = await import('./administer.js');
  const { email } = await withPlatform((platform) => setPassword(systemContext(platform), input));
  console.log(`Set the password of ${email}, and ended its sign-ins.`);
}

async function runRemoveSecondFactor({ email }: { email: string }): Promise<void> {
  const { withPlatform } = await import('../../../commands/run.js');
  const { removeSecondFactorOf } = await import('../second-factor/manage.js');
  await withPlatform((platform) => removeSecondFactorOf(systemContext(platform), email));
  console.log(`Removed the second factor of ${email}, and ended its sign-ins.`);
}

async function runLink(flags: { email: string; issuer: string; subject: string }): Promise<void> {
  const { withPlatform } = await import('../../../commands/run.js');
  const { linkUser } = await import('../single-sign-on/links.js');
  await withPlatform((platform) => linkUser(systemContext(platform), flags));
  console.log(`Linked ${flags.email} at ${flags.issuer}.`);
}

async function runUnlink(flags: { email: string; issuer: string }): Promise<void> {
  const { withPlatform } = await import('../../../commands/run.js');
  const { unlinkUser } = await import('../single-sign-on/links.js');
  await withPlatform((platform) => unlinkUser(systemContext(platform), flags));
  console.log(`Unlinked ${flags.email} at ${flags.issuer}, and ended its sign-ins.`);
}
