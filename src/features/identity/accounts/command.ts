import { Command, InvalidArgumentError } from 'commander';
import { systemContext } from '../../../core/context.js';
import { parseInput } from '../../../core/validation.js';
import { Role } from '../../../generated/prisma/enums.js';
import type { Cli } from '../../../server/feature.js';
import { removeSecondFactorOf } from '../second-factor/manage.js';
import { linkRules, linkUser, unlinkRules, unlinkUser } from '../single-sign-on/links.js';
import {
  createUser,
  createUserRules,
  grantRoles,
  grantRolesRules,
  setPassword,
  setPasswordRules,
} from './administer.js';
import { readPassword } from './read-password.js';

const ROLES: string[] = Object.values(Role);
const EXAMPLES = `
Examples:
  catchword user create --email admin@example.com --admin
  catchword user create --email editor@example.com --publication blog --role EDITOR < password.txt`;

interface RoleFlags {
  email: string;
  admin?: boolean;
  publication?: string;
  role?: string;
}

export function userCommand(cli: Cli): Command {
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
    .action((flags, command) => runCreate(cli, flags, command));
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
    .action((flags, command) => runGrant(cli, flags, command));
  user
    .command('set-password')
    .description("Replace an account's password and end its sign-ins. It is read as for `user create`.")
    .requiredOption('--email <address>', "the account's address")
    .addHelpText('after', '\nExample:\n  catchword user set-password --email editor@example.com < password.txt')
    .action((flags) => runSetPassword(cli, flags));
  user
    .command('remove-second-factor')
    .description('Let in somebody who has lost their authenticator and recovery codes. It ends their sign-ins.')
    .requiredOption('--email <address>', "the account's address")
    .addHelpText('after', '\nExample:\n  catchword user remove-second-factor --email editor@example.com')
    .action((flags) => runRemoveSecondFactor(cli, flags));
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
    .action((flags) => runLink(cli, flags));
  user
    .command('unlink')
    .description("Remove an account's link to an identity provider, and end its sign-ins")
    .requiredOption('--email <address>', "the account's address")
    .requiredOption('--issuer <url>', "the provider's issuer")
    .addHelpText(
      'after',
      '\nExample:\n  catchword user unlink --email editor@example.com --issuer https://id.example.com',
    )
    .action((flags) => runUnlink(cli, flags));
  return user;
}

function parseRole(text: string): string {
  if (!ROLES.includes(text.toUpperCase())) throw new InvalidArgumentError(`Expected one of ${ROLES.join(', ')}.`);
  return text.toUpperCase();
}

function rolesOf({ admin, publication, role }: RoleFlags, command: Command): object {
  if ((publication === undefined) !== (role === undefined))
    command.error('error: --publication and --role go together.');
  return { isAdmin: admin, membership: role && { slug: publication, role } };
}

function describeRoles({ admin, publication, role }: RoleFlags): string[] {
  const asAdmin = admin === undefined ? [] : [admin ? 'an instance admin' : 'not an instance admin'];
  return [...asAdmin, ...(role ? [`${role} of ${publication}`] : [])];
}

async function runCreate(cli: Cli, flags: RoleFlags & { name?: string }, command: Command): Promise<void> {
  const given = { ...rolesOf(flags, command), email: flags.email, name: flags.name, password: await readPassword() };
  const input = parseInput(createUserRules, given);
  const { email } = await cli.withPlatform((platform) => createUser(systemContext(platform), input));
  console.log(`Created ${[email, ...describeRoles(flags)].join(', ')}.`);
}

async function runGrant(cli: Cli, flags: RoleFlags, command: Command): Promise<void> {
  const input = parseInput(grantRolesRules, { ...rolesOf(flags, command), email: flags.email });
  const userRoles = describeRoles(flags);
  if (userRoles.length === 0) command.error('error: give --admin, --no-admin, or --publication with --role.');
  await cli.withPlatform((platform) => grantRoles(systemContext(platform), input));
  console.log(`${flags.email} is ${userRoles.join(', and ')}.`);
}

async function runSetPassword(cli: Cli, flags: { email: string }): Promise<void> {
  const input = parseInput(setPasswordRules, { ...flags, password: await readPassword() });
  const { email } = await cli.withPlatform((platform) => setPassword(systemContext(platform), input));
  console.log(`Set the password of ${email}, and ended its sign-ins.`);
}

async function runRemoveSecondFactor(cli: Cli, { email }: { email: string }): Promise<void> {
  await cli.withPlatform((platform) => removeSecondFactorOf(systemContext(platform), email));
  console.log(`Removed the second factor of ${email}, and ended its sign-ins.`);
}

async function runLink(cli: Cli, flags: { email: string; issuer: string; subject: string }): Promise<void> {
  const input = parseInput(linkRules, flags);
  await cli.withPlatform((platform) => linkUser(systemContext(platform), input));
  console.log(`Linked ${flags.email} at ${flags.issuer}.`);
}

async function runUnlink(cli: Cli, flags: { email: string; issuer: string }): Promise<void> {
  const input = parseInput(unlinkRules, flags);
  await cli.withPlatform((platform) => unlinkUser(systemContext(platform), input));
  console.log(`Unlinked ${flags.email} at ${flags.issuer}, and ended its sign-ins.`);
}
