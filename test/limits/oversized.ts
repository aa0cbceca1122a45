import type { LimitName } from '../../src/features/limits/shape/limits.js';

const times = (count: number, item: (index: number) => string) =>
  Array.from({ length: count }, (_, index) => item(index)).join(' ');
const nested = (depth: number): unknown => JSON.parse(`${'['.repeat(depth)}${']'.repeat(depth)}`);
const PLAIN = '{__typename}';

/** For each limit, a request that has just this much of what the limit counts. The benchmark uses them too. */
export const REQUEST_OF_SIZE: Record<LimitName, (size: number) => { query: string; variables?: object }> = {
  length: (size) => ({ query: PLAIN.padEnd(size) }),
  lines: (size) => ({ query: PLAIN + '\n'.repeat(size - 1) }),
  tokens: (size) => ({ query: `{nodes(ids:[${times(size - 12, () => '1')}]){id}}` }),
  nesting: (size) => ({ query: `${'{...'.repeat(size - 1)}${PLAIN}${'}'.repeat(size - 1)}` }),
  depth: (size) => ({
    query: `{publication(slug:"none"){post(slug:"none"){${'next{'.repeat(size - 3)}id${'}'.repeat(size)}`,
  }),
  selections(size) {
    // Each spread of the fragment is 40 selections: itself and 39 fields.
    const spreads = Math.floor(size / 40);
    const fields = (count: number) => times(count, () => '__typename');
    return { query: `{${times(spreads, () => '...F')} ${fields(size % 40)}} fragment F on Query{${fields(39)}}` };
  },
  aliases: (size) => ({ query: `{${times(size, (index) => `a${index}:__typename`)}}` }),
  directives: (size) => ({ query: `{${times(size, () => '__typename @skip(if:false)')}}` }),
  comparisons(size) {
    // Two copies of a field count one comparison, and one more for each character of their arguments.
    const field = `publication(slug:${'"none"'.padStart(size - 6)}){id}`;
    return { query: `{${field} ${field.replace('{id}', '{slug}')}}` };
  },
  variableDepth: (size) => ({ query: PLAIN, variables: { unused: nested(size) } }),
  listLength: (size) => ({ query: PLAIN, variables: { unused: new Array(size).fill(0) } }),
  variableValues: (size) => ({
    query: PLAIN,
    variables: Object.fromEntries(Array.from({ length: size }, (_, index) => [index, 0])),
  }),
};
