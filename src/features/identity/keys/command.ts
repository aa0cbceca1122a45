import { readFileSync, statSync } from 'node:fs';
import { Command, InvalidArgumentError } from 'commander';
import { systemContext } from '../../../core/context.js';
import { encodeGlobalId } from '../../../core/global-id.js';
import { parseInput } from '../../../core/validation.js';
import { DAY_MS } from '../../../platform/time.js';
import type { Cli } from '../../../server/feature.js';
import { publicationIdOf, userIdOf } from '../accounts/administer.js';
import { createKey, createKeyRules } from './issue.js';

/** Far more than any certificate or key, and little enough to read whole. */
const MAX_FILE_BYTES = 100_000;

const helpText = (scopes: string[]): string => `
Scopes:
  ${scopes.join(' ')}

Example:
  KEY=$(catchword key create --email editor@example.com --scopes posts:write,posts:publish)`;

interface Flags {
  email: string;
  scopes: string[];
  name: string;
  publication?: string;
  days?: number | 'never';
  allow?: string[];
  rateLimit?: number;
  certificate?: string;
  publicKey?: string;
}

export function keyCommand(cli: Cli): Command {
  const scopes: string[] = [...cli.registry.permissions.keys()];
  const key = new Command('key').description('Create an API key');
  key
    .command('create')
    .description('Create an API key for an account, and print it. It is shown this once.')
    .requiredOption('--email <address>', 'the account that the key acts as')
    .requiredOption(
      '--scopes <list>',
      'the permissions that it may use, comma-separated',
      (text: string, earlier?: string[]) => parseScopes(scopes, text, earlier),
    )
    .option('--name <name>', 'what it is for', 'Made on the command line')
    .option('--publication <slug>', 'confine it to one publication')
    .option('--days <count>', 'the days until it expires, or never (default: 90)', parseDays)
    .option('--allow <list>', 'the IP addresses or CIDR ranges that it works from, comma-separated', parseList)
    .option('--rate-limit <points>', 'its cost points a minute', parseCount)
    .option('--certificate <file>', 'bind it to the client certificate in this PEM file', readPem)
    .option('--public-key <file>', 'require requests that the public key in this PEM file verifies', readPem)
    .addHelpText('after', helpText(scopes))
    .action((flags) => runCreate(cli, flags));
  return key;
}

function parseList(text: string, earlier: string[] = []): string[] {
  const items = text.split(/[\s,]+/).filter(Boolean);
  if (items.length === 0) throw new InvalidArgumentError('Expected at least one item.');
  return [...earlier, ...items];
}

function parseScopes(known: string[], text: string, earlier?: string[]): string[] {
  const scopes = parseList(text, earlier);
  const unknown = scopes.filter((scope) => !known.includes(scope));
  if (unknown.length > 0)
    throw new InvalidArgumentError(`No scope ${unknown.join(', ')}. Expected ${known.join(', ')}.`);
  return scopes;
}

function parseCount(text: string): number {
  if (!/^[1-9]\d*$/.test(text)) throw new InvalidArgumentError('Expected a whole number above 0.');
  return Number(text);
}

function parseDays(text: string): Flags['days'] {
  if (text === 'never') return text;
  if (!/^[1-9]\d{0,4}$/.test(text)) throw new InvalidArgumentError('Expected a number from 1 to 99999, or never.');
  return Number(text);
}

function readPem(path: string): string {
  try {
    if (statSync(path).size <= MAX_FILE_BYTES) return readFileSync(path, 'utf8');
  } catch (error) {
    throw new InvalidArgumentError(`Cannot read it: ${(error as Error).message}`);
  }
  throw new InvalidArgumentError('Expected a PEM file, but this is far too large.');
}

async function runCreate(cli: Cli, { email, publication, days, allow, ...terms }: Flags): Promise<void> {
  const { secret } = await cli.withPlatform(async (platform) => {
    const context = systemContext(platform);
    const userId = await userIdOf(context, email);
    const publicationId =
      publication === undefined ? null : encodeGlobalId('Publication', await publicationIdOf(context, publication));
    const expiresAt = days === 'never' ? null : days && new Date(Date.now() + days * DAY_MS).toISOString();
    const given = { ...terms, publicationId, expiresAt, allowedAddresses: allow };
    return createKey(context, parseInput(createKeyRules(platform), given), userId);
  });
  console.log(secret);
}
