import { createRequire } from 'node:module';
import { Command } from 'commander';
import type { Project } from '../app/project.js';
import { migrateCommand } from './migrate.js';
import { createCli } from './run.js';
import { serveCommand } from './serve.js';
import { workerCommand } from './worker.js';

const HELP = `
Settings come from the environment, or from .env in the working folder.

Examples:
  catchword serve --demo
  catchword import --help`;

export function createProgram(project: Project = {}): Command {
  const { version, description } = createRequire(import.meta.url)('../../package.json');
  const program = new Command('catchword').description(description).version(version).addHelpText('after', HELP);
  const cli = createCli(project);
  const ofFeatures = cli.registry.features.flatMap(({ commands = [] }) => commands.map((create) => create(cli)));
  for (const command of [serveCommand(project), workerCommand(project), migrateCommand(cli), ...ofFeatures]) {
    program.addCommand(command);
  }
  return program;
}
