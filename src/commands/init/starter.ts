import { existsSync, readFileSync } from 'node:fs';
import { basename, dirname, join, relative, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';

const PACKAGE = fileURLToPath(new URL('../../..', import.meta.url));

/** A project gets the versions of these that this release was tested with. */
const TOOLS = [
  '@graphql-codegen/cli',
  '@graphql-codegen/client-preset',
  '@graphql-typed-document-node/core',
  '@types/node',
  'typescript',
];

export function manifestFor(folder: string): object {
  const { version, engines, dependencies, devDependencies } = JSON.parse(
    readFileSync(join(PACKAGE, 'package.json'), 'utf8'),
  );
  return {
    private: true,
    type: 'module',
    engines,
    scripts: {
      start: 'catchword serve',
      codegen: 'catchword schema > schema.graphql && graphql-codegen',
      typecheck: 'tsc',
    },
    dependencies: { catchword: sourceOfThisCopy(folder) ?? `^${version}`, graphql: dependencies.graphql },
    devDependencies: Object.fromEntries(TOOLS.map((name) => [name, devDependencies[name]])),
  };
}

/** A copy that came from a checkout, a tarball or git may be in no registry, so the project gets it from there too. */
function sourceOfThisCopy(folder: string): string | undefined {
  const modules = dirname(PACKAGE);
  if (basename(modules) !== 'node_modules') return `file:${relative(folder, PACKAGE)}`;
  const record = join(modules, '.package-lock.json');
  if (!existsSync(record)) return undefined;
  const source: string = JSON.parse(readFileSync(record, 'utf8')).packages?.['node_modules/catchword']?.resolved ?? '';
  if (source.startsWith('file:'))
    return `file:${relative(folder, resolve(modules, '..', source.slice('file:'.length)))}`;
  return source.startsWith('git') ? source : undefined;
}

export const STARTER_FILES: Record<string, string> = {
  'catchword.config.ts': `import { contentType, defineProject, field } from 'catchword';

// In node_modules/catchword/docs/guides, content-types.md and extending.md show what goes here.
// Settings, such as DATABASE_URL, go in .env.
export default defineProject({
  types: [
    contentType('Recipe', {
      plural: 'recipes',
      fields: {
        title: field.text({ required: true, search: true }),
        minutes: field.int({ min: 1, sort: true, filter: true }),
        method: field.markdown(),
      },
    }),
  ],
  features: [],
  plugins: [],
});
`,
  'codegen.ts': `import type { CodegenConfig } from '@graphql-codegen/cli';

const config: CodegenConfig = {
  schema: 'schema.graphql',
  documents: ['src/**/*.{ts,tsx,graphql}', '!src/generated/**'],
  ignoreNoDocuments: true,
  importExtension: '.js',
  generates: {
    'src/generated/': {
      preset: 'client',
      config: { scalars: { DateTime: 'string', JSON: 'unknown' }, useTypeImports: true },
    },
  },
};

export default config;
`,
  'tsconfig.json': `{
  "compilerOptions": {
    "target": "ES2023",
    "module": "NodeNext",
    "types": ["node"],
    "strict": true,
    "skipLibCheck": true,
    "noEmit": true
  }
}
`,
  'src/posts.graphql': `query Posts($publication: String!) {
  publication(slug: $publication) {
    posts(first: 10) {
      nodes {
        slug
        title
        publishedAt
      }
    }
  }
}
`,
  'src/recipes.graphql': `query QuickRecipes($publication: String!) {
  publication(slug: $publication) {
    recipes(filter: { minutes: { lte: 30 } }, orderBy: { field: MINUTES, direction: ASC }) {
      nodes {
        title
        minutes
      }
    }
  }
}
`,
  '.gitignore': `node_modules/
src/generated/
# The database, the secret and the settings
.catchword/
.env
`,
};
