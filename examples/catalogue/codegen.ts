import type { CodegenConfig } from '@graphql-codegen/cli';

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
