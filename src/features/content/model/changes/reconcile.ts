import type { Platform } from '../../../../platform/platform.js';
import { applyIndexChanges, readIndexNames, withIndexLock } from './build-indexes.js';
import { indexChanges } from './indexes.js';

export async function prepareModel(platform: Platform, signal?: AbortSignal): Promise<void> {
  const { registry, log } = platform;
  if (registry.fields.size === 0) return;
  const { build, drop } = indexChanges(registry, await readIndexNames(platform.db), true);
  if (build.length + drop.length === 0) return;
  await withIndexLock(platform, signal, async (db) =>
    applyIndexChanges(db, indexChanges(registry, await readIndexNames(db), true), log),
  );
}
