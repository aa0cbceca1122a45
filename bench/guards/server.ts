import { CLI, type ServerProcess, startProcess } from '../support/process.js';

export const settingsFor = (databaseUrl: string): Record<string, string> => ({
  DATABASE_URL: databaseUrl,
  CATCHWORD_SECRET: 'a-secret-for-the-benchmark-alone-0123456789',
  CATCHWORD_TRUSTED_PROXIES: '127.0.0.1',
});

/** A production server with the default limits. */
export async function withServer<Result>(
  databaseUrl: string,
  heapMegabytes: number,
  use: (server: ServerProcess) => Promise<Result>,
): Promise<Result> {
  const args = [`--max-old-space-size=${heapMegabytes}`, CLI, 'serve'];
  const server = await startProcess(process.execPath, args, settingsFor(databaseUrl));
  return use(server).finally(() => server.stop());
}
