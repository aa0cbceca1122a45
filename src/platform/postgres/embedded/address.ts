import { once } from 'node:events';
import { readFile, stat, utimes, writeFile } from 'node:fs/promises';
import { type AddressInfo, connect, createServer } from 'node:net';
import { hostname } from 'node:os';
import { StartupError } from '../../startup-error.js';
import type { Paths } from './paths.js';

export const LOOPBACK = '127.0.0.1';
const HEARTBEAT_MS = 2000;
const SILENCE_MS = 15_000;

interface Address {
  machine?: string;
  port?: number;
}

async function readAddress(paths: Paths): Promise<Address> {
  return readFile(paths.address, 'utf8')
    .then(JSON.parse)
    .catch(() => ({}));
}

/** Keeps the last port if it is free, so that running processes find the database again after a crash. */
export async function claimPort(paths: Paths): Promise<number> {
  const { port: last = 0 } = await readAddress(paths);
  const port = await probePort(last).catch(() => probePort(0));
  await writeFile(paths.address, JSON.stringify({ machine: hostname(), port }));
  return port;
}

export async function probePort(wanted: number): Promise<number> {
  const server = createServer((socket) => socket.destroy()).listen(wanted, LOOPBACK);
  await once(server, 'listening');
  const { port } = server.address() as AddressInfo;
  await once(server.close(), 'close');
  return port;
}

export async function isListening(port: number): Promise<boolean> {
  const socket = connect(port, LOOPBACK);
  try {
    await once(socket, 'connect');
    return true;
  } catch {
    return false;
  } finally {
    socket.destroy();
  }
}

/** Marks the folder as in use, until the returned function is called. */
export function startHeartbeat(paths: Paths): () => void {
  const timer = setInterval(() => utimes(paths.address, new Date(), new Date()).catch(() => {}), HEARTBEAT_MS).unref();
  return () => clearInterval(timer);
}

/** A server in another container looks dead from here, and a second one on its files would corrupt them. */
export async function refuseIfUsedElsewhere(paths: Paths): Promise<void> {
  const { machine } = await readAddress(paths);
  if (machine === undefined || machine === hostname()) return;
  // After a power cut, the clock may start in the past.
  if (Math.abs(Date.now() - (await stat(paths.address)).mtimeMs) > SILENCE_MS) return;
  throw new StartupError(
    `The data folder ${paths.dataDir} is in use on ${machine}. Run the command there, or share a database through DATABASE_URL. If it has just stopped, try again in ${SILENCE_MS / 1000} seconds.`,
  );
}
