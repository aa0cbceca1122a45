import type { GraphQLError } from 'graphql';
import { Denial } from '../../../core/policy.js';
import type { RequestContext } from '../../../graphql/context.js';
import type { Plugin } from '../../../server/phases.js';
import { appSchema } from '../../../server/request-handler.js';
import type { Route } from '../../../server/routes.js';
import { recordDenial } from './denials.js';

async function audit(context: RequestContext, asked: string, error: unknown): Promise<void> {
  if (!(error instanceof Denial)) return;
  try {
    const publicationId = await recordDenial(context, appSchema(context.platform), asked, error);
    context.deniedIn ??= publicationId;
  } catch (failure) {
    // The caller has been refused either way, and must be told so.
    context.platform.log.error({ err: failure, requestId: context.requestId }, 'Could not record a denial');
  }
}

async function auditAll(errors: readonly GraphQLError[], context: RequestContext): Promise<void> {
  for (const { originalError, nodes: [node] = [] } of errors) {
    const field = node && 'name' in node ? node.name?.value : undefined;
    await audit(context, field ?? 'request', originalError);
  }
}

/** Writes each refusal by the policy to the audit log. */
export function useDenialAudit(): Plugin {
  return {
    onExecutionResult({ result, context }) {
      if (result && 'errors' in result && result.errors) return auditAll(result.errors, context);
    },
  };
}

export function auditRouteDenial(
  context: RequestContext,
  { route, error }: { route: Route; error: unknown },
): Promise<void> {
  return audit(context, `${route.method} ${route.path}`, error);
}
