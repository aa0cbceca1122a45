import {
  type DocumentNode,
  GraphQLError,
  type GraphQLSchema,
  getOperationAST,
  NoDeprecatedCustomRule,
  parse,
  validate,
} from 'graphql';
import { RENAMED } from '../../core/field.js';
import type { Plan, Planning } from '../feature.js';
import { buildSchema } from '../request-handler.js';
import { edgeSettings } from '../settings/edge.js';
import { readManifests } from './manifests.js';

/** Names the trusted documents that the schema would refuse, and those that still use a field's former name. */
export function planTrustedDocuments({ config, registry }: Planning): Plan {
  const documents = readManifests(edgeSettings.of(config).manifests);
  if (documents.size === 0) return {};
  const schema = buildSchema(registry);
  const plan = { warnings: [] as string[], problems: [] as string[] };
  // Each text is there under its hash too, after its own id.
  const ids = new Map([...documents].reverse().map(([id, text]) => [text, id]));
  for (const [text, id] of [...ids].reverse()) {
    const { name, errors, renames } = inspect(schema, text);
    const subject = `The trusted document ${id}${name ? ` (${name})` : ''}`;
    plan.problems.push(...errors.map(({ message }) => `${subject} would fail: ${message}`));
    plan.warnings.push(...renames.map(({ message }) => `${subject} uses a former name: ${message}`));
  }
  return plan;
}

interface Findings {
  name?: string;
  errors: readonly GraphQLError[];
  renames: GraphQLError[];
}

function inspect(schema: GraphQLSchema, text: string): Findings {
  let document: DocumentNode;
  try {
    document = parse(text);
  } catch (error) {
    if (error instanceof GraphQLError) return { errors: [error], renames: [] };
    throw error;
  }
  return {
    name: getOperationAST(document)?.name?.value,
    errors: validate(schema, document),
    renames: validate(schema, document, [NoDeprecatedCustomRule]).filter(({ message }) => message.includes(RENAMED)),
  };
}
