import { mkdtemp, rm, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { blocksOf, ROOT } from '../docs/pages.js';

/** Runs the block of the guide to clients that holds this text, as it stands, and gives its exports. */
export async function importRecipe(marker: string) {
  const recipe = blocksOf('docs/guides/clients.md').find(({ text }) => text.includes(marker));
  if (!recipe) throw new Error(`The guide has no block with ${marker}`);
  // Inside the project, so that its imports are found.
  const folder = await mkdtemp(join(ROOT, 'test/contract/.recipe-'));
  try {
    await writeFile(join(folder, 'recipe.ts'), recipe.text);
    return await import(join(folder, 'recipe.ts'));
  } finally {
    await rm(folder, { recursive: true });
  }
}

export const TRUSTED = '{ trusted: __typename }';
export const TRUSTED_ONLY = {
  CATCHWORD_TRUSTED_DOCUMENTS: join(ROOT, 'test/contract/manifest.json'),
  CATCHWORD_TRUSTED_DOCUMENTS_ONLY: 'on',
};
