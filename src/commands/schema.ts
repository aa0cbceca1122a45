import { Command } from 'commander';
import { lexicographicSortSchema, printSchema } from 'graphql';
import type { Cli } from '../server/feature.js';
import { buildSchema } from '../server/request-handler.js';

export function schemaCommand({ registry }: Cli): Command {
  return new Command('schema')
    .description("Print the project's GraphQL schema. It needs no database.")
    .addHelpText('after', '\nExample:\n  catchword schema > schema.graphql')
    .action(() => console.log(printSchema(lexicographicSortSchema(buildSchema(registry)))));
}
