import { readFileSync } from 'node:fs';
import { expect, it } from 'vitest';

const root = new URL('../../', import.meta.url);
const page = readFileSync(new URL('docs/internals/owasp.md', root), 'utf8');

it.each([1, 2, 3, 4, 5, 6, 7, 8, 9, 10])('maps API%i of the OWASP list to a guard and a test', (number) => {
  expect(page).toMatch(new RegExp(`^\\| API${number} .*\`src/.*\`test/\\S+\\.test\\.ts\``, 'm'));
});
