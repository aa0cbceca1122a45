import type DataLoader from 'dataloader';
import type { RequestContext } from '../../graphql/context.js';
import { batchByParent } from '../../graphql/loading.js';
import { sql } from '../../platform/postgres/sql.js';
import { ADDRESS_KEY, ASSETS_PATH, baseUrlOf, idFrom } from './addresses.js';
import { assets } from './entity.js';

const ADDRESS = new RegExp(`^(https?://[^?#]{1,300}?)?${ASSETS_PATH}/${ADDRESS_KEY}/`);

/** The asset that an address names, and what stands before its stored form. It may be another Catchword's. */
export function parseAddress(url: string): { id: string; base: string } | null {
  const [, base = '', id] = ADDRESS.exec(url) ?? [];
  return id ? { id: idFrom(id), base } : null;
}

/** One for a whole request, so that no number of such fields multiplies the statements. Undefined for no asset. */
const loaders = new WeakMap<RequestContext, DataLoader<string, boolean | undefined>>();

function isSeen(context: RequestContext, assetId: string): Promise<boolean | undefined> {
  const loader =
    loaders.get(context) ??
    batchByParent(async (ids) => {
      const rows = await context.reader.query<{ id: string; isSeen: boolean }>(sql`
        SELECT asset.id, (${assets.visibleTo(context.actor)}) IS TRUE AS "isSeen"
        FROM ${assets.table} WHERE asset.id = ANY(${ids}::uuid[])`);
      const seen = new Map(rows.map((row) => [row.id, row.isSeen]));
      return ids.map((id) => seen.get(id));
    });
  loaders.set(context, loader);
  return loader.load(assetId);
}

/** Whether a URL is that of an asset which is deleted, or which the caller may not see. */
export async function isWithheld(context: RequestContext, url: string): Promise<boolean> {
  const address = parseAddress(url);
  if (!address) return false;
  const isForeign = address.base !== '' && address.base !== baseUrlOf(context);
  return !((await isSeen(context, address.id)) ?? isForeign);
}

/** An asset's address is shown as a reference to it would be. Any other URL costs neither a statement nor a promise. */
export function shownUrl(url: string | null, context: RequestContext): string | null | Promise<string | null> {
  if (!url || !ADDRESS.test(url)) return url;
  const absolute = url.startsWith('/') ? baseUrlOf(context) + url : url;
  return isWithheld(context, url).then((withheld) => (withheld ? null : absolute));
}
