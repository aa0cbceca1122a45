import { fileURLToPath } from 'node:url';
import { Command } from 'commander';
import { loadConfig } from '../app/config.js';
import { createServer } from '../app/create-server.js';
import type { Project } from '../app/project.js';
import { keepHeapLean } from '../platform/lean-heap.js';
import { createServerLogger } from '../platform/log.js';
import type { Platform } from '../platform/platform.js';
import { DEMO_PUBLICATION, FIRST_QUERY } from '../server/graphiql/examples.js';
import { showsGraphiql } from '../server/settings/graphql.js';
import { runUntilStopped } from './until-stopped.js';

export function serveCommand(project: Project): Command {
  return new Command('serve')
    .description('Migrate the database and serve the API')
    .option('--demo', `first import the manual as the publication "${DEMO_PUBLICATION}"`)
    .addHelpText('after', '\nExample:\n  PORT=8080 catchword serve --demo')
    .action((flags) => runUntilStopped((signal) => serve(project, flags, signal)));
}

async function serve(
  project: Project,
  { demo }: { demo?: boolean },
  signal: AbortSignal,
): Promise<() => Promise<void>> {
  keepHeapLean();
  const config = loadConfig();
  const server = await createServer(config, {
    project,
    log: createServerLogger(config),
    signal,
    beforeListening: demo ? importManual : undefined,
  });

  console.log(`Catchword is serving ${server.url}`);
  if (showsGraphiql(config)) console.log('Open that address in a browser to explore the API.');
  if (demo) {
    const body = JSON.stringify({ query: FIRST_QUERY });
    console.log(`Try:\n  curl ${server.url} -H 'Content-Type: application/json' -d '${body}'`);
  }
  return () => server.close();
}

async function importManual(platform: Platform): Promise<void> {
  const { importPath } = await import('../features/transfer/import/import-path.js');
  const path = fileURLToPath(new URL('../../docs', import.meta.url));
  await importPath(platform, { path, publicationSlug: DEMO_PUBLICATION, source: 'manual' });
}
