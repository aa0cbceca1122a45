import { randomBytes } from 'node:crypto';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { parseArgs } from 'node:util';
import react from '@vitejs/plugin-react';
import { createServer } from 'vite';
import { graphql } from '../src/generated';
import { startCatchword } from './catchword';
import { feeds } from './feeds';
import { proxyTo } from './proxy';
import { request, type Source } from './request';

const root = fileURLToPath(new URL('..', import.meta.url));

const stopRequested = new Promise((resolve) => {
  for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP']) process.on(signal, resolve);
});

const EXISTS = graphql(`
  query Exists($site: String!) {
    publication(slug: $site) { id }
  }
`);

async function serve(source: Source, notes: string[] = []): Promise<void> {
  const { api, publication } = source;
  const found = await request(api, EXISTS, { site: publication }).catch((error: Error) => {
    throw new Error(`${api} does not answer as Catchword's GraphQL endpoint: ${error.message}`);
  });
  if (!found.publication) throw new Error(`${api} has no publication "${publication}".`);
  const site = await createServer({
    root,
    plugins: [react(), feeds(source)],
    define: { 'import.meta.env.VITE_PUBLICATION': JSON.stringify(publication) },
    server: { host: '127.0.0.1', port: Number(process.env.PORT ?? 5173), proxy: { '^/graphql(\\?|$)': proxyTo(api) } },
  });
  await site.listen();
  console.log([`The blog is at ${site.resolvedUrls?.local[0]}`, ...notes].join('\n'));
  await stopRequested;
  await site.close();
}

async function serveOwnContent(): Promise<void> {
  const [publication, email, password] = ['composing-room', 'owner@example.com', randomBytes(12).toString('base64url')];
  const catchword = await startCatchword();
  try {
    await catchword.run(['import', join(root, 'content.jsonl'), '--publication', publication]);
    await catchword.run(
      ['user', 'create', '--email', email, '--publication', publication, '--role', 'OWNER'],
      password,
    );
    await serve({ api: catchword.url, publication }, [
      `Sign in as ${email} with the password ${password}`,
      'Ctrl-C stops it, and discards what you wrote.',
    ]);
  } finally {
    await catchword.stop();
  }
}

try {
  const { api, publication } = parseArgs({
    options: { api: { type: 'string' }, publication: { type: 'string' } },
  }).values;
  if (api && publication) await serve({ api, publication });
  else if (api || publication) throw new Error('Give both --api and --publication, or neither.');
  else await serveOwnContent();
} catch (error) {
  console.error((error as Error).message);
  process.exitCode = 1;
}
