import { createRequire } from 'node:module';
import { Command } from 'commander';
import { checkSchema, type Project } from '../app/project.js';
import { findClashes, refuseClashes } from '../core/registry.js';
import { ProjectError } from '../platform/startup-error.js';
import { initCommand } from './init/command.js';
import { migrateCommand } from './migrate.js';
import { createCli } from './run.js';
import { schemaCommand } from './schema.js';
import { serveCommand } from './serve.js';
import { workerCommand } from './worker.js';

const HELP = `
Settings come from the environment, or from .env in the working folder.
Your own features come from catchword.config.ts there, or from the file that CATCHWORD_CONFIG names.

Examples:
  catchword serve --demo
  catchword import --help`;

/** Throws if the project is at fault, whichever command is to run. */
export function createProgram(project: Project = {}): Command {
  const { version, description } = createRequire(import.meta.url)('../../package.json');
  const program = new Command('catchword').description(description).version(version).addHelpText('after', HELP);
  const cli = createCli(project);
  checkSchema(cli.registry);
  const own = [initCommand(), serveCommand(project), workerCommand(project), migrateCommand(cli), schemaCommand(cli)];
  const owners = [
    { name: 'Catchword', commands: own },
    ...cli.registry.features.map(({ name, commands = [] }) => ({
      name,
      commands: commands.map((create) => {
        const command = create(cli);
        if (typeof command?.aliases === 'function' && command.name()) return command;
        throw new ProjectError(`Expected each of the commands of ${name} to return a \`Command\` with a name.`);
      }),
    })),
  ];
  const namesOf = (command: Command): string[] => [command.name(), ...command.aliases()];
  refuseClashes(findClashes('command', owners, ({ commands }) => commands.flatMap(namesOf)));
  for (const command of owners.flatMap(({ commands }) => commands)) program.addCommand(command);
  return program;
}
