import { once } from 'node:events';

/**
 * Starts a long-lived process's work, and closes it at a signal. Listening from the first moment means that a signal
 * during the start, or a second one, still ends in a clean stop.
 */
export async function runUntilStopped(start: (signal: AbortSignal) => Promise<() => Promise<void>>): Promise<void> {
  const stopping = new AbortController();
  const { signal } = stopping;
  const stopRequested = once(signal, 'abort');
  for (const name of ['SIGINT', 'SIGTERM', 'SIGHUP']) process.on(name, () => stopping.abort());
  try {
    const close = await start(signal);
    await stopRequested;
    await close();
  } catch (error) {
    if (!signal.aborted || error !== signal.reason) throw error;
  }
}
