import { z } from 'zod';
import { inTurn, systemContext } from '../../../core/context.js';
import { notFound } from '../../../core/errors.js';
import { readOne } from '../../../core/reading/relation.js';
import { parseInput } from '../../../core/validation.js';
import type { RequestContext } from '../../../graphql/context.js';
import { sql } from '../../../platform/postgres/sql.js';
import { defineService } from '../../../platform/services.js';
import { pathOf, type Route } from '../../../server/routes.js';
import { authenticateRoute } from '../../identity/authentication/routes.js';
import { chargeBudget } from '../../limits/budgets/charge.js';
import { callerOf } from '../../limits/caller.js';
import { PRICES } from '../../limits/cost/prices.js';
import { ConcurrencyLimiter } from '../../limits/load/concurrency-limiter.js';
import { ADDRESS_KEY, ASSETS_PATH, idFrom, isResizable, queryOf, storedAddressOf } from '../addresses.js';
import { type AssetRow, assets } from '../entity.js';
import { keyOf } from '../files/keys.js';
import { variantOf } from '../images/make-variant.js';
import { CROPS, FORMATS, type Variant, WIDTHS } from '../images/variants.js';
import { checkSignature } from '../signatures.js';
import { type ServedFile, sendFile } from './send-file.js';
import { queryIn, transferring } from './transfer.js';

/** Each holds a file or a connection open. */
const MAX_DOWNLOADS = 1000;
const PATH = new RegExp(`^${ASSETS_PATH}/${ADDRESS_KEY}/[^/]+$`);

const downloads = defineService(() => new ConcurrencyLimiter(MAX_DOWNLOADS));

const oneOf = <Value extends string>(values: readonly Value[]): z.ZodType<Value> =>
  z.enum(values, `Must be one of ${values.join(', ')}`);

/** Other parameters are ignored, since sites and mail programs add their own to links. */
const queryRules = z.object({
  w: oneOf(WIDTHS.map(String)).transform(Number).optional(),
  format: oneOf(FORMATS).optional(),
  crop: oneOf(CROPS).optional(),
  focus: z.string().optional(),
  signature: z.string().optional(),
});

export const downloadRoute: Route = {
  method: 'GET',
  path: `${ASSETS_PATH}/*`,
  async handle(request, context): Promise<Response> {
    // A refusal must not be kept in the place of the file.
    context.res.setHeader('Cache-Control', 'no-store');
    const { w: width, format, crop, focus, signature } = parseInput(queryRules, queryIn(context));
    const variant = { width, format, crop };
    const asset = await findAsset(request, context, signature);
    if (crop && asset.isResizable && focus !== `${asset.focusX}-${asset.focusY}`) {
      const query = [...queryOf(variant, asset), ...(signature ? [`signature=${encodeURIComponent(signature)}`] : [])];
      const headers = { Location: `${context.basePath}${storedAddressOf(asset)}?${query.join('&')}` };
      return new Response(null, {
        status: 302,
        headers: { ...headers, 'Cross-Origin-Resource-Policy': 'cross-origin' },
      });
    }
    return transferring(context, downloads, async () => sendFile(context, await fileFor(context, asset, variant)));
  },
};

/** A public file is sent whatever credential comes along, so that a stale cookie breaks no image. */
async function findAsset(request: Request, context: RequestContext, signature?: string): Promise<AssetRow> {
  const { platform } = context;
  const compact = PATH.exec(pathOf(context))?.[1];
  if (!compact) throw notFound(assets.name);
  const id = idFrom(compact);
  const readAs = ({ actor }: Pick<RequestContext, 'actor'>): Promise<AssetRow | null> =>
    inTurn(context, 'connection', () => readOne({ db: platform.db, actor }, assets, sql`asset.id = ${id}::uuid`));

  let asset = await readAs(context);
  if (!asset && signature) {
    await checkSignature(platform, id, signature);
    asset = await readAs(systemContext(platform));
  } else if (!asset) {
    await authenticateRoute(request, context);
    if (context.actor.credential) {
      await chargeBudget(context, PRICES.request);
      asset = await readAs(context);
    }
  }
  if (!asset) throw notFound(assets.name);
  return asset;
}

async function fileFor(context: RequestContext, asset: AssetRow, variant: Variant): Promise<ServedFile> {
  const { name, isPrivate, digest, size, mimeType } = asset;
  if (!isResizable(asset) || !Object.values(variant).some(Boolean)) {
    return { name, isPrivate, size, mimeType, key: keyOf(digest) };
  }
  const stored = await variantOf(context.platform, asset, variant, {
    caller: callerOf(context),
    beforeMaking: async () => chargeBudget(context, PRICES.imageConversion),
  });
  const extension = stored.mimeType.slice('image/'.length);
  return { ...stored, isPrivate, name: `${name.replace(/\.\w+$/, '')}.${extension}` };
}
