import { execFileSync } from 'node:child_process';
import { randomUUID } from 'node:crypto';
import { existsSync, readFileSync } from 'node:fs';
import { delimiter } from 'node:path';
import { fileURLToPath } from 'node:url';
import { connect } from '../../src/platform/postgres/connect.js';
import { PUBLICATION, SECRET } from './dataset.js';
import type { Endpoint } from './load.js';
import { CLI, type ServerProcess, startProcess } from './process.js';

const PEERS = fileURLToPath(new URL('../peers/', import.meta.url));
const BIN = `${PEERS}node_modules/.bin`;
/** Every server runs on this one, since PostGraphile needs a newer Node than Catchword does. */
export const NODE = `${BIN}/node`;
export const POOL_SIZE = 10;

export function installPeers(): void {
  const run = (command: string, args: string[]): void => {
    execFileSync(command, args, {
      cwd: PEERS,
      env: { ...process.env, PATH: BIN + delimiter + process.env.PATH, PRISMA_SCHEMA_ENGINE_BINARY: NODE },
      stdio: ['ignore', 'ignore', 'inherit'],
    });
  };
  if (!existsSync(NODE)) run('npm', ['ci', '--loglevel=error']);
  if (!existsSync(`${PEERS}generated`)) run('prisma', ['generate']);
}

export async function prepareForPeers(databaseUrl: string): Promise<void> {
  const client = await connect(databaseUrl);
  await client.query(readFileSync(`${PEERS}setup.sql`, 'utf8')).finally(() => client.end());
}

export function startPeer(name: string, databaseUrl: string): Promise<ServerProcess> {
  return startProcess(NODE, [`${PEERS}${name}.ts`], { DATABASE_URL: databaseUrl, POOL_SIZE: String(POOL_SIZE) });
}

function settings(databaseUrl: string): Record<string, string> {
  return {
    DATABASE_URL: databaseUrl,
    CATCHWORD_SECRET: SECRET,
    CATCHWORD_DATABASE_POOL_SIZE: String(POOL_SIZE),
    // Out of the load's reach, and counted all the same.
    CATCHWORD_BUDGET_ANONYMOUS: '1000000000000',
    CATCHWORD_BUDGET_USER: '1000000000000',
    CATCHWORD_BUDGET_KEY: '1000000000000',
    CATCHWORD_MAX_POSTS: '100000000',
  };
}

/** Catchword in production mode, with every guard on. */
export function startCatchword(
  databaseUrl: string,
  env: Record<string, string> = {},
  node = NODE,
): Promise<ServerProcess> {
  return startProcess(node, [CLI, 'serve'], { ...settings(databaseUrl), ...env });
}

/** Runs a command to its end, and returns what it printed. */
export function runCatchword(
  databaseUrl: string,
  command: string,
  { node, env, input }: { node: string; env: Record<string, string>; input?: string },
): string {
  const options = { env: { ...settings(databaseUrl), ...env }, input, stdio: 'pipe', encoding: 'utf8' } as const;
  return execFileSync(node, [CLI, ...command.split(' ')], options);
}

/** The headers of a new editor's API key, made as an operator would make it. */
export function keyHeaders(
  databaseUrl: string,
  scopes = 'posts:read,drafts:read,posts:write,posts:publish',
  node = NODE,
  env: Record<string, string> = {},
): Endpoint['headers'] {
  const cli = (command: string, input?: string): string => runCatchword(databaseUrl, command, { node, env, input });
  const email = `${randomUUID()}@example.com`;
  cli(`user create --email ${email} --publication ${PUBLICATION} --role EDITOR`, randomUUID());
  const key = cli(`key create --email ${email} --scopes ${scopes}`);
  return { authorization: `Bearer ${key.trim()}` };
}
