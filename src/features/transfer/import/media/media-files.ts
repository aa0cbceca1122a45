import { createHash } from 'node:crypto';
import { createReadStream } from 'node:fs';
import { rm } from 'node:fs/promises';
import { basename } from 'node:path';
import { CatchwordError } from '../../../../core/errors.js';
import { truncate } from '../../../../core/slug.js';
import { storedAddressOf } from '../../../assets/addresses.js';
import { assetFields, MAX_NAME_LENGTH } from '../../../assets/fields.js';
import { importAsset } from '../../../assets/store.js';
import { loadBaselines, saveBaselines } from '../store/baselines.js';
import { storable } from '../store/clean.js';
import type { StoreContext } from '../store/context.js';
import { digest } from '../store/keys.js';
import { decoded } from './addresses.js';
import type { Downloads } from './downloads.js';

/** The asset that an address became. With it, a later import needs neither the file nor the old host. */
interface MediaBaseline {
  id: string;
  address: string;
  sha256: string;
}

export interface Wanted {
  /** The same in every import of the source. */
  identity: string;
  file: string | undefined;
  /** Where it may be downloaded from. */
  url: URL | undefined;
  caption: string | undefined;
}

/** Neither is set for a file that is not at hand. */
export interface Outcome {
  address?: string;
  problem?: string;
}

/** Makes assets of files, each once. */
export class MediaFiles {
  private readonly outcomes = new Map<string, Outcome>();
  private readonly counted = new Set<string>();
  private baselines?: Map<string, MediaBaseline>;

  constructor(
    private readonly context: StoreContext,
    private readonly downloads: Downloads | undefined,
  ) {}

  async take(wanted: Wanted): Promise<Outcome> {
    const key = digest([wanted.identity, wanted.caption], 32);
    const outcome =
      this.outcomes.get(key) ??
      (await this.store(key, wanted).catch((error: NodeJS.ErrnoException): Outcome => {
        if (error instanceof CatchwordError) return { problem: error.message };
        if (error.path && error.path === wanted.file) return { problem: `It cannot be read (${error.code}).` };
        throw error;
      }));
    if (outcome.address ?? outcome.problem) this.outcomes.set(key, outcome);
    return outcome;
  }

  private async store(key: string, { file, url, caption }: Wanted): Promise<Outcome> {
    const { context, downloads } = this;
    const { change, publicationId, report } = context;
    this.baselines ??= await loadBaselines<MediaBaseline>(context, 'media');
    const known = this.baselines.get(key);
    if (known && (file === undefined || known.sha256 === (await sha256Of(file)))) {
      const exists = (await change.prisma.asset.count({ where: { id: known.id } })) > 0;
      if (exists) this.count(known.id, 'unchanged');
      if (exists || !context.overwrite) {
        return { address: known.address, ...(!exists && { problem: 'Its asset was deleted here.' }) };
      }
    }
    const path = file ?? (url && (await downloads?.get(url)));
    if (path === undefined) return {};
    const details = {
      publicationId,
      name: storable(basename(file ?? decoded(url?.pathname ?? ''))).slice(-MAX_NAME_LENGTH) || 'file',
      caption: caption && truncate(storable(caption), assetFields.caption.max),
    };
    try {
      const { asset, isNew } = await importAsset(change, details, chunksOf(path), { dryRun: report.dryRun });
      this.count(asset.id, isNew ? 'created' : 'unchanged');
      const baseline = { id: asset.id, address: storedAddressOf(asset), sha256: asset.digest };
      await saveBaselines(context, 'media', [{ key, baseline }]);
      return { address: baseline.address };
    } catch (error) {
      // Refused downloads count against no quota, and must not fill the disk.
      if (file === undefined) await rm(path, { force: true });
      throw error;
    }
  }

  private count(id: string, state: 'created' | 'unchanged'): void {
    if (!this.counted.has(id)) this.context.report.assets[state]++;
    this.counted.add(id);
  }
}

/** Opens the file only when it is read, so that a refusal before then leaves nothing open. */
async function* chunksOf(path: string): AsyncGenerator<Buffer> {
  yield* createReadStream(path);
}

async function sha256Of(path: string): Promise<string> {
  const hash = createHash('sha256');
  for await (const chunk of chunksOf(path)) hash.update(chunk);
  return hash.digest('hex');
}
