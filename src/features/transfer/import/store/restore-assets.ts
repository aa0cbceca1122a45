import { v5 as derivedUuid } from 'uuid';
import { CatchwordError } from '../../../../core/errors.js';
import { NEXT_VERSION } from '../../../../core/lock.js';
import type { Change } from '../../../../core/write.js';
import { compactId, idFrom } from '../../../assets/addresses.js';
import { importAsset } from '../../../assets/store.js';
import { ImportError } from '../import-error.js';
import type { AssetRecord, ImportRecord } from '../records.js';
import type { StoreContext } from './context.js';

/** As a field holds it, or as an address does. */
const ANY_ID = /[0-9a-f]{8}(?:(?:-[0-9a-f]{4}){3}-|[0-9a-f]{12})[0-9a-f]{12}/g;

/**
 * Stores the assets among an export's records, and passes the rest on. An asset keeps its id, and so its address, unless
 * another publication here has that id. Then all that follows is pointed at the copy.
 */
export async function* restoringAssets(
  change: Change,
  context: StoreContext,
  source: AsyncIterable<ImportRecord>,
): AsyncGenerator<ImportRecord> {
  const newIds = new Map<string, string>();
  const records = source[Symbol.asyncIterator]();
  for await (const record of { [Symbol.asyncIterator]: () => records }) {
    if (record.type === 'bytes') throw new ImportError(record.origin, 'These bytes belong to no asset.');
    if (record.type !== 'asset') {
      yield newIds.size === 0 ? record : withNewIds(record, newIds);
      continue;
    }
    const id = await restoreAsset(change, context, record, bytesOf(record, records));
    if (id !== record.id) newIds.set(record.id, id);
  }
}

async function* bytesOf(
  { origin, name, size }: AssetRecord,
  records: AsyncIterator<ImportRecord>,
): AsyncGenerator<Buffer> {
  for (let left = size; left > 0; ) {
    const { value }: { value?: ImportRecord } = await records.next();
    if (value?.type !== 'bytes' || value.bytes.length > left) {
      throw new ImportError(origin, `The lines after the asset ${JSON.stringify(name)} do not hold its ${size} bytes.`);
    }
    left -= value.bytes.length;
    yield value.bytes;
  }
}

async function restoreAsset(
  change: Change,
  { publicationId, report, onlyMissing }: StoreContext,
  record: AssetRecord,
  content: AsyncIterable<Buffer>,
): Promise<string> {
  const { id: exportedId, origin, name, createdAt, alt = null, caption = null, isPrivate, focusX, focusY } = record;
  const editable = { alt, caption, isPrivate, focusX, focusY };
  // The same for each import, so that a second one finds the copy. As hard to guess as the id that it is made from.
  const copyId = derivedUuid(exportedId, publicationId);
  const found = await change.prisma.asset.findMany({ where: { id: { in: [exportedId, copyId] } } });
  const own = found.find((asset) => asset.publicationId === publicationId);
  if (own) {
    for await (const _chunk of content);
    const isSame =
      onlyMissing || Object.entries(editable).every(([field, value]) => own[field as keyof typeof editable] === value);
    if (!isSame)
      await change.prisma.asset.update({ where: { id: own.id }, data: { ...editable, version: NEXT_VERSION } });
    report.assets[isSame ? 'unchanged' : 'updated']++;
    return own.id;
  }

  const id = found.some((asset) => asset.id === exportedId) ? copyId : exportedId;
  try {
    const details = { id, publicationId, name, createdAt, ...editable };
    const { asset } = await importAsset(change, details, content, { dryRun: report.dryRun });
    if (asset.digest !== record.sha256) throw new CatchwordError('BAD_USER_INPUT', 'It does not match its checksum.');
  } catch (error) {
    if (!(error instanceof CatchwordError) || error instanceof ImportError) throw error;
    throw new ImportError(origin, `The asset ${JSON.stringify(name)}: ${error.message}`);
  }
  report.assets.created++;
  return id;
}

function withNewIds<Value>(value: Value, newIds: Map<string, string>): Value {
  const replace = (id: string): string => (id.includes('-') ? (newIds.get(id) ?? id) : compactId(replace(idFrom(id))));
  const visit = (part: unknown): unknown => {
    if (typeof part === 'string') return part.replace(ANY_ID, replace);
    if (Array.isArray(part)) return part.map(visit);
    if (typeof part !== 'object' || part === null || part instanceof Date) return part;
    return Object.fromEntries(Object.entries(part).map(([key, child]) => [key, visit(child)]));
  };
  return visit(value) as Value;
}
