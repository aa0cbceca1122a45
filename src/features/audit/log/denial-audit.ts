import type { GraphQLError, GraphQLSchema } from 'graphql';
import { Denial } from '../../../core/policy.js';
import type { RequestContext } from '../../../graphql/context.js';
import type { Plugin } from '../../../server/phases.js';
import { recordDenial } from './denials.js';

/** Writes each refusal by the policy to the audit log. */
export function useDenialAudit(): Plugin {
  let schema: GraphQLSchema;

  async function audit(errors: readonly GraphQLError[], context: RequestContext): Promise<void> {
    try {
      for (const { originalError, nodes: [node] = [] } of errors) {
        const field = node && 'name' in node ? node.name?.value : undefined;
        if (!(originalError instanceof Denial)) continue;
        const publicationId = await recordDenial(context, schema, field ?? 'request', originalError);
        context.deniedIn ??= publicationId;
      }
    } catch (error) {
      // The caller has been refused either way, and must be told so.
      context.platform.log.error({ err: error, requestId: context.requestId }, 'Could not record a denial');
    }
  }

  return {
    onSchemaChange(event) {
      schema = event.schema;
    },
    onExecutionResult({ result, context }) {
      if (result && 'errors' in result && result.errors) return audit(result.errors, context);
    },
  };
}
