import { createHash } from 'node:crypto';
import { promisify } from 'node:util';
import { gzip } from 'node:zlib';
import type { Platform } from '../../platform/platform.js';
import { defineService } from '../../platform/services.js';
import type { Route } from '../routes.js';
import { showsGraphiql } from '../settings/graphql.js';

type Bundle = typeof import('@graphql-yoga/render-graphiql/graphiql');

/** Reads its settings from the page, so that the page needs no script of its own. */
const START = `
const { options, workers } = JSON.parse(document.getElementById('settings').textContent);
self.MonacoEnvironment = { getWorkerUrl: (_module, label) => workers[label] };
YogaGraphiQL.renderYogaGraphiQL(document.getElementById('root'), options);
`;

const SOURCES = {
  'graphiql.css': (bundle: Bundle): string => bundle.css,
  'graphiql.js': (bundle: Bundle): string => bundle.js,
  'start.js': (): string => START,
  'editor-worker.js': (bundle: Bundle): string => bundle.editorWorkerService,
  'json-worker.js': (bundle: Bundle): string => bundle.jsonWorker,
  'graphql-worker.js': (bundle: Bundle): string => bundle.graphqlWorker,
};

export type AssetName = keyof typeof SOURCES;

interface Asset {
  text: string;
  version: string;
  gzipped?: Promise<Buffer<ArrayBuffer>>;
}

const assetCache = defineService(() => new Map<AssetName, Asset>());

const pathOfAsset = (name: string): string => `/graphiql/${name}`;

/** The bundle is 9 MB, which only a browser's visit should load. */
async function loadAsset(platform: Platform, name: AssetName): Promise<Asset> {
  const text = SOURCES[name](await import('@graphql-yoga/render-graphiql/graphiql'));
  const cache = assetCache(platform);
  const asset = cache.get(name) ?? { text, version: createHash('sha256').update(text).digest('hex').slice(0, 16) };
  cache.set(name, asset);
  return asset;
}

/** The URL changes with the content, so a browser may keep the file for good. */
export async function assetUrl(platform: Platform, name: AssetName): Promise<string> {
  return `${pathOfAsset(name)}?v=${(await loadAsset(platform, name)).version}`;
}

export function graphiqlRoutes(platform: Platform): Route[] {
  if (!showsGraphiql(platform.config)) return [];
  return (Object.keys(SOURCES) as AssetName[]).map((name) => ({
    method: 'GET',
    path: pathOfAsset(name),
    async handle(_request, { req, res, url }): Promise<Response> {
      const asset = await loadAsset(platform, name);
      const isCurrent = url === (await assetUrl(platform, name));
      const headers = {
        'Content-Type': `text/${name.endsWith('.css') ? 'css' : 'javascript'}; charset=utf-8`,
        'Cache-Control': isCurrent ? 'public, max-age=31536000, immutable' : 'no-cache',
      };
      res.appendHeader('Vary', 'Accept-Encoding');
      const takesGzip = /\bgzip\b(?!\s*;\s*q=0(?:\.0*)?\s*(?:,|$))/.test(req.headers['accept-encoding'] ?? '');
      if (!takesGzip) return new Response(asset.text, { headers });
      asset.gzipped ??= promisify(gzip)(asset.text);
      return new Response(await asset.gzipped, { headers: { ...headers, 'Content-Encoding': 'gzip' } });
    },
  }));
}
