import { lexicographicSortSchema, printSchema } from 'graphql';
import { registryOf } from '../src/app/project.js';
import { buildSchema } from '../src/server/request-handler.js';

export const SCHEMA_FILE = new URL('../schema.graphql', import.meta.url);

export function renderSchema(): string {
  return `# Printed from the code by \`npm run generate\`.\n\n${printSchema(lexicographicSortSchema(buildSchema(registryOf())))}\n`;
}
