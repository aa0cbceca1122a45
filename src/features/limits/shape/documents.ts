import { type DocumentNode, type GraphQLError, NoFragmentCyclesRule, parse } from 'graphql';
import { LRUCache } from 'lru-cache';
import type { Plugin } from '../../../server/phases.js';
import { checkShape, type Shape } from './shape.js';
import { checkText } from './text.js';

export const MAX_DOCUMENTS = 1000;
const MAX_CACHE_BYTES = 16_000_000;
/** What a token and its syntax nodes take on the heap, and an allowance for what is compiled from each field. */
const BYTES_PER_TOKEN = 400;
const BYTES_PER_SELECTION = 1000;
const MAX_VALIDATION_ERRORS = 20;
const NO_ERRORS: readonly GraphQLError[] = [];

/**
 * Parses a document within the limits, and keeps it once it proves valid, so that all of this happens once. Whatever
 * else is made from a document belongs in a `WeakMap` on its nodes, which lets go when this cache does.
 */
export function useDocuments(): Plugin {
  const cache = new LRUCache<string, DocumentNode>({ max: MAX_DOCUMENTS, maxSize: MAX_CACHE_BYTES });
  const unvalidated = new WeakMap<DocumentNode, { text: string; shape: Shape }>();
  const valid = new WeakSet<DocumentNode>();

  function parseWithinLimits(text: string): DocumentNode {
    checkText(text);
    const document = parse(text);
    unvalidated.set(document, { text, shape: checkShape(document) });
    return document;
  }

  return {
    onParse({ params: { source }, setParsedDocument, setParseFn }) {
      const text = typeof source === 'string' ? source : source.body;
      const document = cache.get(text);
      if (document) setParsedDocument(document);
      else setParseFn(() => parseWithinLimits(text));
    },
    onValidate({ params: { documentAST: document }, validateFn, setValidationFn, setResult }) {
      if (valid.has(document)) return setResult(NO_ERRORS);
      const parsed = unvalidated.get(document);
      if (!parsed) return;
      const { text, shape } = parsed;
      setValidationFn((schema, _document, allRules) => {
        // A cycle has no size that the limits could have bounded.
        const rules = shape.hasFragmentCycle ? [NoFragmentCyclesRule] : allRules;
        const errors = validateFn(schema, document, rules, { maxErrors: MAX_VALIDATION_ERRORS });
        if (errors.length > 0 || shape.hasFragmentCycle) return errors;
        valid.add(document);
        cache.set(text, document, { size: bytesOf(document, text, shape) });
        return errors;
      });
    },
  };
}

function bytesOf(document: DocumentNode, text: string, { selections }: Shape): number {
  let bytes = 2 * text.length + selections * BYTES_PER_SELECTION;
  // Comments are kept as tokens too.
  for (let token = document.loc?.startToken ?? null; token; token = token.next) bytes += BYTES_PER_TOKEN;
  return bytes;
}
