import { LRUCache } from 'lru-cache';
import type { ErrorKind } from '../../core/errors.js';
import { CatchwordError } from '../../core/errors.js';
import type { Platform } from '../../platform/platform.js';
import type { Plugin } from '../phases.js';
import { edgeSettings } from '../settings/edge.js';
import { documentIdOf, type Params, persistedHashOf } from './document-id.js';
import { bareId, readManifests, sha256 } from './manifests.js';

export const PERSISTED_QUERY_NOT_FOUND: ErrorKind = {
  code: 'PERSISTED_QUERY_NOT_FOUND',
  status: 404,
  description: 'No document has this id. Send its text with the hash.',
};

export const PERSISTED_QUERY_NOT_SUPPORTED: ErrorKind = {
  code: 'PERSISTED_QUERY_NOT_SUPPORTED',
  status: 400,
  description: 'Persisted queries are off. Send the text alone.',
};

export const UNTRUSTED_DOCUMENT: ErrorKind = {
  code: 'UNTRUSTED_DOCUMENT',
  status: 403,
  description: 'The server runs only the documents in its manifests.',
};

const MAX_STORED_LENGTH = 100_000;
/** A string takes up to two bytes a character. The rest is for its hash and the cache's own records. */
const bytesOf = (text: string): number => 2 * text.length + 256;

/** A cache that kept a miss would hide the document once it is known. */
const UNCACHED = { headers: { 'Cache-Control': 'no-store' } };

/**
 * Turns an id into its document: a trusted one from a manifest, or one that a client has registered (APQ). Yoga's plugin
 * for persisted operations admits all text or none, and so would refuse a trusted document that is sent in full.
 */
export function usePersistedDocuments({ config }: Platform): Plugin {
  const edge = edgeSettings.of(config);
  const trusted = readManifests(edge.manifests);
  const admitted = edge.trustedDocumentsOnly ? new Set(trusted.values()) : null;
  const registered =
    admitted || edge.apqMegabytes === 0
      ? null
      : new LRUCache<string, string>({ maxSize: edge.apqMegabytes * 1024 * 1024, sizeCalculation: bytesOf });

  function find(id: string, isHash: boolean): string {
    const text = trusted.get(id) ?? registered?.get(id);
    if (text !== undefined) return text;
    // Clients match on these two messages.
    if (isHash && !registered && trusted.size === 0) {
      throw new CatchwordError(PERSISTED_QUERY_NOT_SUPPORTED, 'PersistedQueryNotSupported', UNCACHED);
    }
    throw new CatchwordError(PERSISTED_QUERY_NOT_FOUND, 'PersistedQueryNotFound', UNCACHED);
  }

  function register(hash: string, text: string): void {
    if (!registered || trusted.has(hash) || text.length > MAX_STORED_LENGTH) return;
    if (sha256(text) !== hash) throw new CatchwordError('BAD_REQUEST', 'sha256Hash is not the SHA-256 of the query.');
    // A copy, because a slice would keep its whole URL in memory.
    registered.set(hash, structuredClone(text));
  }

  return {
    onParams({ params, setParams, context }) {
      // Yoga's own check of the parameters comes later, and names what is wrong with them.
      if (typeof params !== 'object' || params === null) return;
      const hash = persistedHashOf(params as Params);
      const id = documentIdOf(params as Params, context.req) ?? hash;
      let { query } = params;
      if (query && typeof query === 'string') {
        if (admitted && !admitted.has(query)) {
          throw new CatchwordError(UNTRUSTED_DOCUMENT, 'This server runs only the documents in its manifests.');
        }
        if (hash !== undefined) register(bareId(hash), query);
      } else if (id !== undefined) {
        query = find(bareId(id), hash !== undefined);
      }
      if (id === undefined) return;
      const { operationName, variables, extensions } = params;
      setParams({ query, operationName, variables, extensions });
    },
  };
}
