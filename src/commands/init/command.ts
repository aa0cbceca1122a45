import { existsSync, mkdirSync, realpathSync, writeFileSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { Command } from 'commander';
import { CONFIG_FILES } from '../../app/load-project.js';
import { codeOf, messageOf, StartupError } from '../../platform/startup-error.js';
import { manifestFor, STARTER_FILES } from './starter.js';

export function initCommand(): Command {
  return new Command('init')
    .description('Write a new project: package.json, the config file and codegen.ts. It overwrites nothing.')
    .argument('[dir]', 'the folder, which is created if it is new', '.')
    .addHelpText('after', '\nExample:\n  catchword init my-site')
    .action((dir: string) => {
      try {
        init(dir);
      } catch (error) {
        if (!codeOf(error)) throw error;
        throw new StartupError(`Cannot write a project in ${resolve(dir)}: ${messageOf(error)}`);
      }
    });
}

function init(dir: string): void {
  mkdirSync(dir, { recursive: true });
  const manifest = manifestFor(realpathSync(dir));
  const manifestText = `${JSON.stringify(manifest, null, 2)}\n`;
  const isNewPackage = writeUnlessPresent(join(dir, 'package.json'), manifestText);
  // A second config file would stop every command.
  const config = CONFIG_FILES.find((name) => existsSync(join(dir, name)));
  for (const [name, text] of Object.entries(STARTER_FILES)) {
    writeUnlessPresent(join(dir, (name === CONFIG_FILES[0] && config) || name), text);
  }
  if (!isNewPackage) console.log(`\nAdd to your package.json what it lacks of this:\n${manifestText.trimEnd()}`);
  console.log(`\nNext${resolve(dir) === process.cwd() ? '' : `, in ${dir}`}:
  npm install
  npm start         # serves the API
  npm run codegen   # writes schema.graphql, and types for the queries in src/`);
}

function writeUnlessPresent(path: string, text: string): boolean {
  mkdirSync(dirname(path), { recursive: true });
  try {
    writeFileSync(path, text, { flag: 'wx' });
    console.log(`Wrote ${path}`);
    return true;
  } catch (error) {
    if (codeOf(error) !== 'EEXIST') throw error;
    console.log(`Kept ${path}, which exists`);
    return false;
  }
}
