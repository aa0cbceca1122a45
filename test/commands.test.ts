import { readFileSync } from 'node:fs';
import type { Command } from 'commander';
import { expect, it } from 'vitest';
import { createProgram } from '../src/commands/program.js';
import { runCli } from './support/cli.js';
import { TEST_SECRET, useServer } from './support/server.js';

const server = useServer({ CATCHWORD_WORKER: 'off' });
const read = (path: string) => readFileSync(new URL(`../${path}`, import.meta.url), 'utf8');

function leavesOf(command: Command, path: string[] = []): [string, Command][] {
  if (command.commands.length === 0) return [[path.join(' '), command]];
  return command.commands.flatMap((child) => leavesOf(child, [...path, child.name()]));
}

it.each(leavesOf(createProgram()))(
  '%s has an example in its help, and is documented with every flag',
  (name, command) => {
    const help: string[] = [];
    command.configureOutput({ writeOut: (text) => help.push(text) }).outputHelp();
    expect(help.join('')).toMatch(new RegExp(`\\nExamples?:\\n[^]*catchword ${name}\\b`));
    const section = read('docs/reference/commands.md')
      .split('\n## ')
      .find((text) => text.startsWith(`${name}\n`));
    expect(section, `docs/reference/commands.md needs the section "${name}"`).toBeDefined();
    for (const { long } of command.options) expect(section).toContain(long);
  },
);

it('answers --help and --version although the configuration is broken', async () => {
  const env = { PORT: 'eighty' };
  expect(await runCli(['--help'], { env })).toEqual({
    code: 0,
    stderr: '',
    stdout: expect.stringContaining('Example'),
  });
  const { version } = JSON.parse(read('package.json'));
  expect(await runCli(['--version'], { env })).toEqual({ code: 0, stderr: '', stdout: `${version}\n` });
});

it.each([
  ['', {}, 'Usage: catchword'],
  ['serv', {}, 'Did you mean serve?'],
  ['user create --emial a', {}, "required option '--email"],
  ['migrate now', {}, 'too many arguments'],
  ['worker', { PORT: 'eighty' }, 'PORT must be a whole number'],
  ['export --publication none --out out.jsonl', {}, 'none'],
  ['import missing.xml --publication blog', {}, 'missing.xml'],
  ['backup --out missing/out.gz', {}, 'its folder does not exist'],
  ['restore missing.gz', {}, 'no such file'],
])('refuses "%s" plainly, with code 1', async (line, settings, cause) => {
  const env = { DATABASE_URL: server.databaseUrl, CATCHWORD_SECRET: TEST_SECRET, ...settings };
  const result = await runCli(line.split(' ').filter(Boolean), { env });
  expect(result).toEqual({ code: 1, stdout: '', stderr: expect.stringContaining(cause) });
  expect(result.stderr).not.toMatch(/^\s+at /m);
});
