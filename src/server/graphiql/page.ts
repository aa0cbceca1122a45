import type { GraphiQLOptions } from 'graphql-yoga';
import type { Platform } from '../../platform/platform.js';
import { GRAPHQL_PATH } from '../routes.js';
import { type AssetName, assetUrl } from './assets.js';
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
  title: 'Catchword',
  defaultQuery: EXAMPLES,
  subscriptionsProtocol: 'SSE',
  inputValueDeprecation: true,
  // The headers hold credentials, which do not belong in the browser's storage.
  shouldPersistHeaders: false,
};

export async function renderPage(platform: Platform, basePath: string): Promise<string> {
  const urlOf = async (name: AssetName): Promise<string> => basePath + (await assetUrl(platform, name));
  const options = { ...OPTIONS, endpoint: basePath + GRAPHQL_PATH };
  const workers = {
    editorWorkerService: await urlOf('editor-worker.js'),
    json: await urlOf('json-worker.js'),
    graphql: await urlOf('graphql-worker.js'),
  };
  const settings = JSON.stringify({ options, workers }).replaceAll('<', '\\u003c');
  return `<!doctype html>
<html lang="en">
  <head>
    <meta charset="utf-8">
    <title>Catchword</title>
    <link rel="icon" href="data:,">
    <link rel="stylesheet" href="${await urlOf('graphiql.css')}">
  </head>
  <body class="no-focus-outline">
    <noscript>GraphiQL needs JavaScript.</noscript>
    <div id="root"></div>
    <script id="settings" type="application/json">${settings}</script>
    <script src="${await urlOf('graphiql.js')}"></script>
    <script src="${await urlOf('start.js')}"></script>
  </body>
</html>
`;
}
