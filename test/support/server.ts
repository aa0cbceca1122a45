import { afterAll, beforeAll, expect } from 'vitest';
import { createServer, loadConfig, type Server, type ServerOptions } from '../../src/index.js';
import { createLogger } from '../../src/platform/log.js';
import type { Platform } from '../../src/platform/platform.js';
import { createDatabase } from './database.js';

export interface Answer {
  status: number;
  headers: Headers;
  data?: any;
  errors?: any[];
  extensions?: any;
}

export interface Client {
  /** Posts an operation and returns the whole answer. */
  send(query: string, variables?: object, headers?: Record<string, string>): Promise<Answer>;
  /** Posts an operation that must succeed and returns its data. */
  data(query: string, variables?: object): Promise<any>;
}

export interface TestServer extends Client {
  url: string;
  origin: string;
  databaseUrl: string;
  platform: Platform;
  /** The same server, for calls that use no port. */
  app: Server;
  prisma: Platform['db']['prisma'];
  /** Every line logged so far, parsed. */
  logs: any[];
  /** A client that sends these headers with every request. */
  with(headers: Record<string, string>): Client;
  close(): Promise<void>;
}

/** High but on, because the tests of a file all come from one address. An empty value gives the default back. */
const ROOMY_LIMITS = {
  CATCHWORD_BUDGET_ANONYMOUS: '1000000000',
  CATCHWORD_BUDGET_USER: '1000000000',
  CATCHWORD_SIGN_UPS_PER_HOUR: '10000',
  CATCHWORD_MAILS_PER_HOUR: '10000',
  CATCHWORD_COMMENTS_PER_MINUTE: '10000',
  CATCHWORD_INVALID_CREDENTIALS_PER_MINUTE: '10000',
};

export const TEST_SECRET = 'a-secret-that-only-the-tests-use-0123456789';

/** A real server on loopback. It gets a database of its own, unless `env` names the one of another instance. */
export async function startServer(env: Record<string, string> = {}, options: ServerOptions = {}): Promise<TestServer> {
  const database = env.DATABASE_URL ? null : await createDatabase();
  const config = loadConfig({
    PORT: '0',
    CATCHWORD_RESPONSE_CACHE: 'off',
    // So that no save falls among the statements that a test watches.
    CATCHWORD_USAGE_SAVE_SECONDS: '3600',
    DATABASE_URL: database?.url,
    CATCHWORD_SECRET: TEST_SECRET,
    ...ROOMY_LIMITS,
    ...env,
  });
  const logs: any[] = [];
  const log = createLogger('info', { write: (line) => logs.push(JSON.parse(line)) });
  const server: Server = await createServer(config, { log, ...options });
  return {
    ...clientOf(server.url),
    url: server.url,
    origin: new URL(server.url).origin,
    databaseUrl: server.platform.databaseUrl,
    platform: server.platform,
    app: server,
    prisma: server.platform.db.prisma,
    logs,
    with: (headers) => clientOf(server.url, headers),
    async close() {
      await server.close();
      await database?.drop();
    },
  };
}

/** One server for the tests of a file or a `describe`. The object is filled in before the first test. */
export function useServer(env?: Record<string, string>, options?: ServerOptions): TestServer {
  const server = {} as TestServer;
  beforeAll(async () => void Object.assign(server, await startServer(env, options)));
  afterAll(() => server.close?.());
  return server;
}

export function clientOf(url: string, defaults: Record<string, string> = {}): Client {
  const send: Client['send'] = async (query, variables, headers) => {
    const response = await fetch(url, {
      method: 'POST',
      headers: {
        'Content-Type': 'application/json',
        Accept: 'application/graphql-response+json',
        ...defaults,
        ...headers,
      },
      body: JSON.stringify({ query, variables }),
    });
    return { status: response.status, headers: response.headers, ...((await response.json()) as object) };
  };
  return {
    send,
    async data(query, variables) {
      const { data, errors } = await send(query, variables);
      expect(errors).toBeUndefined();
      return data;
    },
  };
}

export function codesOf({ errors = [] }: Answer): string[] {
  return errors.map((error) => error.extensions.code);
}

/** The paths of all the problems that an answer names, dotted. */
export function issuePathsOf({ errors = [] }: Answer): string[] {
  return errors.flatMap((error) => error.extensions.issues ?? []).map((issue) => issue.path.join('.'));
}
