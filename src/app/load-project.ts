import { existsSync, statSync } from 'node:fs';
import { register } from 'node:module';
import { dirname, join, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import type { Jiti } from 'jiti';
import { readEnvironment } from '../platform/config/environment.js';
import { generalSettings } from '../platform/config/general.js';
import { messageOf, ProjectError, StartupError } from '../platform/startup-error.js';
import type { Project } from './project.js';

export const CONFIG_FILES = ['catchword.config.ts', 'catchword.config.js', 'catchword.config.mjs'] as const;

/** The path of the project's config file, if it has one. */
export function findConfigFile(): string | undefined {
  const { variable } = generalSettings.settings.configFile;
  const named = readEnvironment()[variable]?.trim();
  if (named) {
    if (statSync(named, { throwIfNoEntry: false })?.isFile()) return resolve(named);
    throw new StartupError(`${variable} names ${resolve(named)}, and there is no such file.`);
  }
  const [found, ...others] = CONFIG_FILES.filter((name) => existsSync(name));
  if (others.length === 0) return found && resolve(found);
  throw new StartupError(`Found ${[found, ...others].join(' and ')}. Keep one, or name one in ${variable}.`);
}

/** Runs a config file, and returns its default export unchecked. */
export async function loadProject(file: string): Promise<Project> {
  const [{ createJiti }, catchword, graphql] = await Promise.all([
    import('jiti'),
    import('../index.js'),
    import('graphql'),
  ]);
  const jiti = createJiti(file, {
    virtualModules: { catchword: withStrictNames(catchword), graphql },
    // Without that folder, jiti would run what it finds in a temporary one, where other users can write.
    fsCache: existsSync(join(dirname(file), 'node_modules')),
  });
  shareRunningCopies(jiti);
  const exported = await blamingProject(() => jiti.import<{ default: Project }>(file));
  // jiti answers for a missing `default` with the module itself.
  const project = Object.getOwnPropertyDescriptor(exported, 'default') && exported.default;
  if (project && project !== exported) return project;
  throw new ProjectError('It has no default export. Expected: export default defineProject({ … })');
}

/** jiti reads an import as a property, so a name that does not exist would be undefined. */
function withStrictNames(exports: object): object {
  return new Proxy(exports, {
    has: () => true,
    get(target, name): unknown {
      const isProbe = typeof name === 'symbol' || ['default', 'then', '__esModule'].includes(name);
      if (isProbe || name in target) return Reflect.get(target, name);
      throw new ProjectError(`This release of catchword has no export named ${name}.`);
    },
  });
}

/**
 * jiti leaves JavaScript modules to Node, which may find another copy of these packages or none, as when the command
 * runs from a checkout. A hook slows every later import, so it is set only then.
 */
function shareRunningCopies(jiti: Jiti): void {
  const running = { catchword: import.meta.resolve('../index.js'), graphql: import.meta.resolve('graphql') };
  if (Object.entries(running).every(([name, url]) => jiti.esmResolve(name, { try: true }) === url)) return;
  register('./running-copy.js', import.meta.url, { data: running });
}

/** Runs the project's code. What it throws is told by its message and its place, without the rest of the stack. */
export async function blamingProject<Result>(work: () => Result | Promise<Result>): Promise<Result> {
  try {
    return await work();
  } catch (error) {
    const message = messageOf(error)
      .replace(/\nRequire stack:.*/s, '')
      .replace(/\s+\n\s*/g, ' ')
      .trim();
    const place = error instanceof Error && ownPlaceIn(error.stack ?? '');
    throw new ProjectError(place ? `${message} (${place})` : message, { cause: error });
  }
}

const OUR_CODE = fileURLToPath(new URL('..', import.meta.url));

/** The innermost frame that is neither ours, Node's nor a library's. */
function ownPlaceIn(stack: string): string | undefined {
  return [...stack.matchAll(/^ +at (?:async )?(?:.*? \()?((?:file:|\/|\w:).*:\d+):\d+\)?$/gm)]
    .map(([, place = '']) => (place.startsWith('file:') ? fileURLToPath(place) : place))
    .find((place) => !place.startsWith(OUR_CODE) && !place.includes('node_modules'));
}
