import { availableParallelism } from 'node:os';
import { extname } from 'node:path';
import { type Context, inTurn } from '../../../core/context.js';
import { defineService } from '../../../platform/services.js';
import { ContentLimitError } from './limits.js';
import runTask, { type Rendered, type RenderOutcome } from './render-worker.js';

/** Any text up to this length renders within a few milliseconds, unless it is a table. */
export const MAX_INLINE_LENGTH = 2000;
/** Short rows are padded to the header, so a table has as many cells as its columns times its lines. */
const MAX_INLINE_CELLS = 2000;
/** A caller renders one text at a time, so two threads leave one for everybody else. */
const MIN_THREADS = 2;
const MAX_THREADS = 4;
const IDLE_TIMEOUT_MS = 60_000;

const workers = defineService(async ({ services, log }) => {
  const { Piscina } = await import('piscina');
  const extension = extname(import.meta.url);
  const pool = new Piscina({
    filename: new URL(`render-worker${extension}`, import.meta.url).href,
    // A thread does not inherit the loader by which the source runs in development.
    execArgv: extension === '.ts' ? ['--import', 'tsx'] : [],
    minThreads: 0,
    maxThreads: Math.min(MAX_THREADS, Math.max(MIN_THREADS, availableParallelism() - 1)),
    idleTimeout: IDLE_TIMEOUT_MS,
  });
  pool.on('error', (error) => log.error({ err: error }, 'A rendering thread failed'));
  services.onClose(() => pool.destroy());
  return pool;
});

/** Renders a caller's text, in a worker thread if it could hold up other requests. Rejects with `ContentLimitError`. */
export async function render<Kind extends keyof Rendered>(
  context: Context,
  kind: Kind,
  text: string,
): Promise<Rendered[Kind]> {
  const task = { kind, text };
  const outcome: RenderOutcome<Kind> = isQuick(text)
    ? runTask(task)
    : await inTurn(context, 'renderer', async () => (await workers(context.platform)).run(task));
  if ('problem' in outcome) throw new ContentLimitError(outcome.problem);
  return outcome.rendered;
}

function isQuick(text: string): boolean {
  return text.length <= MAX_INLINE_LENGTH && text.split('|').length * text.split(/[\r\n]/).length <= MAX_INLINE_CELLS;
}
