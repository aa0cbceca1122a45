import { type ASTVisitor, GraphQLError, type ValidationContext } from 'graphql';
import type { Issue } from '../../core/errors.js';
import type { Platform } from '../../platform/platform.js';
import type { Plugin } from '../phases.js';
import { edgeSettings } from '../settings/edge.js';

/** Every form that graphql-js gives a suggestion. It has no switch for them. */
const HINT = / Did you mean [a-z ]{0,40}"[\w {}.]+"(?:,? (?:or )?"\w+"){0,4}\?/g;

const isAllowed = ({ config }: Platform): boolean => edgeSettings.of(config).introspection ?? !config.production;

/** Refuses `__schema` and `__type`. Clients need `__typename`, which stays. */
export function useIntrospectionSwitch(platform: Platform): Plugin {
  return isAllowed(platform) ? {} : { onValidate: ({ addValidationRule }) => addValidationRule(noIntrospection) };
}

/** The library's own rule reports every field under `__schema`: a hundred errors for the usual query. */
function noIntrospection(context: ValidationContext): ASTVisitor {
  return {
    Field(node): void {
      if (node.name.value !== '__schema' && node.name.value !== '__type') return;
      context.reportError(new GraphQLError('Introspection is off on this server.', { nodes: node }));
    },
  };
}

/** Suggestions would give the schema away name by name. This follows the error model, whose copies it edits. */
export function useHintSwitch(platform: Platform): Plugin {
  if (isAllowed(platform)) return {};
  return {
    onResultProcess({ result }) {
      if (!('errors' in result) || !result.errors) return;
      for (const error of result.errors) {
        error.message = error.message.replace(HINT, '');
        const issues = error.extensions.issues as Issue[] | undefined;
        for (const issue of issues ?? []) issue.message = issue.message.replace(HINT, '');
      }
    },
  };
}
