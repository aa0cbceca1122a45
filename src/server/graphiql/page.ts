import type { GraphiQLOptions } from 'graphql-yoga';
import type { Platform } from '../../platform/platform.js';
import { GRAPHQL_PATH } from '../routes.js';
import { assetUrl } from './assets.js';
import { EXAMPLES } from './examples.js';

/** Scripts come from our own files only. The editor writes its styles at run time, and has no way to take a nonce. */
export const PAGE_SOURCES = {
  scriptSrc: ["'self'"],
  workerSrc: ["'self'"],
  connectSrc: ["'self'"],
  styleSrc: ["'self'", "'unsafe-inline'"],
  imgSrc: ['data:'],
  fontSrc: ['data:'],
};

const OPTIONS: GraphiQLOptions = {
  endpoint: GRAPHQL_PATH,
  title: 'Catchword',
  defaultQuery: EXAMPLES,
  subscriptionsProtocol: 'SSE',
  inputValueDeprecation: true,
  // The headers hold credentials, which do not belong in the browser's storage.
  shouldPersistHeaders: false,
};

export async function renderPage(platform: Platform): Promise<string> {
  const workers = {
    editorWorkerService: await assetUrl(platform, 'editor-worker.js'),
    json: await assetUrl(platform, 'json-worker.js'),
    graphql: await assetUrl(platform, 'graphql-worker.js'),
  };
  const settings = JSON.stringify({ options: OPTIONS, workers }).replaceAll('<', '\\u003c');
  return `<!doctype html>
<html lang="en">
  <head>
    <meta charset="utf-8">
    <title>Catchword</title>
    <link rel="icon" href="data:,">
    <link rel="stylesheet" href="${await assetUrl(platform, 'graphiql.css')}">
  </head>
  <body class="no-focus-outline">
    <noscript>GraphiQL needs JavaScript.</noscript>
    <div id="root"></div>
    <script id="settings" type="application/json">${settings}</script>
    <script src="${await assetUrl(platform, 'graphiql.js')}"></script>
    <script src="${await assetUrl(platform, 'start.js')}"></script>
  </body>
</html>
`;
}
