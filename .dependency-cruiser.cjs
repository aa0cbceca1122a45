const LAYERS = ['commands', 'app', 'features', 'server', 'graphql', 'core', 'platform'];
// The order of src/features/index.ts.
const FEATURES = [
  ...require('node:fs')
    .readFileSync(`${__dirname}/src/features/index.ts`, 'utf8')
    .matchAll(/^ {2}(\w+)Feature,$/gm),
].map(([, name]) => name);

module.exports = {
  forbidden: [
    ...LAYERS.slice(1).map((layer, index) => ({
      name: `${layer}-imports-downward`,
      comment: `Imports point one way: ${LAYERS.join(' → ')}.`,
      severity: 'error',
      from: { path: `^src/${layer}/` },
      to: { path: `^src/(${LAYERS.slice(0, index + 1).join('|')})/` },
    })),
    {
      name: 'core-knows-no-graphql-or-http',
      severity: 'error',
      from: { path: '^src/core/' },
      to: { path: ['node_modules/(graphql|@pothos|@envelop)', '^(node:)?https?$'] },
    },
    ...FEATURES.slice(0, -1).map((feature, index) => ({
      name: `${feature}-imports-only-earlier-features`,
      comment: 'To reach a later feature, define a hook that it handles.',
      severity: 'error',
      from: { path: `^src/features/${feature}/` },
      to: { path: `^src/features/(${FEATURES.slice(index + 1).join('|')})/` },
    })),
    {
      name: 'only-the-app-lists-features',
      severity: 'error',
      from: { pathNot: '^src/app/' },
      to: { path: '^src/features/index' },
    },
    { name: 'resolvable', severity: 'error', from: {}, to: { couldNotResolve: true } },
  ],
  options: {
    // dependency-cruiser cannot load TypeScript 7, which has no JavaScript API.
    parser: 'swc',
    doNotFollow: 'node_modules',
    exclude: '^src/generated',
    enhancedResolveOptions: { exportsFields: ['exports'], conditionNames: ['import', 'node', 'default'] },
  },
};
