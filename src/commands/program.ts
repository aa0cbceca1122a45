import { createRequire } from 'node:module';
import { Command } from 'commander';
import { userCommand } from '../features/identity/accounts/command.js';
import { keyCommand } from '../features/identity/keys/command.js';
import { signingKeyCommand } from '../features/identity/tokens/command.js';
import { backupCommand } from '../features/transfer/backup/backup-command.js';
import { restoreCommand } from '../features/transfer/backup/restore-command.js';
import { exportCommand } from '../features/transfer/export/command.js';
import { importCommand } from '../features/transfer/import/command.js';
import { migrateCommand } from './migrate.js';
import { serveCommand } from './serve.js';
import { workerCommand } from './worker.js';

const COMMANDS = [
  serveCommand,
  workerCommand,
  importCommand,
  exportCommand,
  userCommand,
  keyCommand,
  signingKeyCommand,
  migrateCommand,
  backupCommand,
  restoreCommand,
];

const HELP = `
Settings come from the environment, or from .env in the working folder.

Examples:
  catchword serve --demo
  catchword import --help`;

export function createProgram(): Command {
  const { version, description } = createRequire(import.meta.url)('../../package.json');
  const program = new Command('catchword').description(description).version(version).addHelpText('after', HELP);
  for (const command of COMMANDS) program.addCommand(command());
  return program;
}
