#!/usr/bin/env node
import type { Command } from 'commander';
import { blamingProject, findConfigFile, loadProject } from './app/load-project.js';
import { createProgram } from './commands/program.js';
import { CatchwordError } from './core/errors.js';
import { isOutage } from './platform/postgres/outage.js';
import { messageOf, ProjectError, StartupError } from './platform/startup-error.js';

const [first = 'help'] = process.argv.slice(2);
let configFile: string | undefined;

try {
  await (await loadProgram()).parseAsync();
} catch (error) {
  report(error);
  process.exitCode = 1;
}

async function loadProgram(): Promise<Command> {
  if (['init', '--version', '-V'].includes(first)) return createProgram();
  try {
    configFile = findConfigFile();
    const project = configFile === undefined ? {} : await loadProject(configFile);
    return await blamingProject(() => createProgram(project));
  } catch (error) {
    // Help is most needed when something is broken.
    if (!['help', '--help', '-h'].includes(first)) throw error;
    report(error);
    return createProgram();
  }
}

function report(error: unknown): void {
  if (error instanceof ProjectError && configFile) console.error(`${configFile}: ${error.message}`);
  else if (error instanceof CatchwordError || error instanceof StartupError) console.error(error.message);
  else if (isOutage(error)) console.error(`The database could not go on: ${messageOf(error).trim()}`);
  else console.error(error);
}
