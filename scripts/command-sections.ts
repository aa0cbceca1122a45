import type { Command } from 'commander';
import { createProgram } from '../src/commands/program.js';
import { table } from './markdown-table.js';

/** One section for each command, made of its help. */
export function commandSections(command: Command = createProgram(), path: string[] = []): string[] {
  if (command.commands.length > 0) {
    return command.commands.flatMap((child) => commandSections(child, [...path, child.name()]));
  }
  const help = command.createHelp();
  const rows = [
    ...command.registeredArguments.map((argument) => [`\`<${argument.name()}>\``, help.argumentDescription(argument)]),
    ...command.options.map((option) => [
      `\`${option.flags}\``,
      `${help.optionDescription(option)}${option.mandatory ? ' (required)' : ''}`,
    ]),
  ];
  const parts = [
    `## ${path.join(' ')}`,
    command.description().replace(/\.?$/, '.'),
    `\`\`\`sh\n${examplesOf(command)}\n\`\`\``,
    ...(rows.length > 0 ? [table(['Argument', 'Meaning'], rows)] : []),
  ];
  return [parts.join('\n\n')];
}

/** Commander gives added help text only to its output. */
function examplesOf(command: Command): string {
  const output: string[] = [];
  command.configureOutput({ writeOut: (text) => output.push(text) }).outputHelp();
  const examples = /\nExamples?:\n((?: {2}.*\n)+)/.exec(output.join(''))?.[1];
  if (!examples) throw new Error(`The help of "${command.name()}" needs an example.`);
  return examples.replace(/^ {2}/gm, '').trimEnd();
}
