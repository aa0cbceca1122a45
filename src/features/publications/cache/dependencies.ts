import { type DocumentNode, getOperationAST, Kind } from 'graphql';
import type { RequestContext } from '../../../graphql/context.js';

/**
 * The publications whose changes could alter a query's answer, or null for all of them. All that an anonymous caller
 * can reach from `Query.publication` belongs to that publication. No other way in says where it leads.
 */
export function publicationsBehind(document: DocumentNode, context: RequestContext, name?: string): string[] | null {
  const roots = getOperationAST(document, name)?.selectionSet.selections ?? [];
  const isConfined = roots.every(
    (root) => root.kind === Kind.FIELD && ['publication', '__typename'].includes(root.name.value),
  );
  const found = context.foundPublicationIds;
  // A publication that was not found has no id yet, and any change may be its creation.
  return isConfined && found.every((id) => id !== null) ? found : null;
}
