// Gives the readers broken files. Each must be read and rendered, or refused with an error that names a file.
import { fork } from 'node:child_process';
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { parseArgs } from 'node:util';

const MAX_SECONDS_A_CASE = 15;
const MAX_HEAP_MB = 256;

const { values: flags } = parseArgs({
  options: {
    seed: { type: 'string', default: '1' },
    cases: { type: 'string', default: '1440' },
    folder: { type: 'string' },
  },
});

if (flags.folder === undefined) supervise();
else await runCases(flags.folder);

/** The cases run in a process of their own, since one that hangs or fills the heap cannot report that itself. */
function supervise() {
  const folder = mkdtempSync(join(tmpdir(), 'catchword-fuzz-'));
  const child = fork(import.meta.filename, [...process.argv.slice(2), '--folder', folder], {
    execArgv: [...process.execArgv, `--max-old-space-size=${MAX_HEAP_MB}`],
  });
  let watchdog: NodeJS.Timeout | undefined;
  let current = 'The start';
  child.on('message', (name) => {
    current = String(name);
    clearTimeout(watchdog);
    watchdog = setTimeout(() => child.kill('SIGKILL'), MAX_SECONDS_A_CASE * 1000);
  });
  child.on('exit', (code, signal) => {
    clearTimeout(watchdog);
    if (code === 0) return rmSync(folder, { recursive: true });
    console.error(`${current} ${signal === 'SIGKILL' ? 'hung' : 'failed'}. Its files are in ${folder}.`);
    process.exitCode = 1;
  });
}

async function runCases(folder: string) {
  const { ImportError } = await import('../../src/features/transfer/import/import-error.js');
  const { withSource } = await import('../../src/features/transfer/import/open-source.js');
  const { makeCase } = await import('./cases.js');
  const counts = { read: 0, refused: 0 };
  let slowest = { name: '', ms: 0 };
  // A process that has nothing left to wait for ends quietly, even in the middle of a case.
  process.exitCode = 1;

  for (let number = 0; number < Number(flags.cases); number++) {
    const { kind, isSound, files, target } = await makeCase(Number(flags.seed), number);
    const name = `Case ${number} (${kind}) of seed ${flags.seed}`;
    await new Promise((sent) => process.send?.(name, sent));
    rmSync(folder, { recursive: true });
    for (const [file, content] of Object.entries(files)) {
      mkdirSync(dirname(join(folder, file)), { recursive: true });
      writeFileSync(join(folder, file), content);
    }
    const start = performance.now();
    try {
      await withSource(join(folder, target), {}, ({ check }) => check());
      counts.read++;
    } catch (error) {
      if (isSound || !(error instanceof ImportError) || !error.message.startsWith(folder)) throw error;
      counts.refused++;
    }
    const ms = Math.round(performance.now() - start);
    if (!isSound && ms > slowest.ms) slowest = { name, ms };
  }
  console.log(`${counts.read} read, ${counts.refused} refused. ${slowest.name} was the slowest, at ${slowest.ms} ms.`);
  process.exit(0);
}
