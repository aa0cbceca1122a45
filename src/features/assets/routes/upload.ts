import { z } from 'zod';
import { CatchwordError, notFound } from '../../../core/errors.js';
import { encodeGlobalId } from '../../../core/global-id.js';
import { authorize, canSomewhere, Denial } from '../../../core/policy.js';
import { parseInput, slugLookup } from '../../../core/validation.js';
import type { RequestContext } from '../../../graphql/context.js';
import { defineService } from '../../../platform/services.js';
import type { Route } from '../../../server/routes.js';
import { authenticateRoute } from '../../identity/authentication/routes.js';
import { chargeAfterwards, chargeBudget } from '../../limits/budgets/charge.js';
import { callerOf } from '../../limits/caller.js';
import { PRICES } from '../../limits/cost/prices.js';
import { discardBody, streamedBody } from '../../limits/load/bodies.js';
import { ConcurrencyLimiter } from '../../limits/load/concurrency-limiter.js';
import { ASSETS_PATH, urlOf } from '../addresses.js';
import { assets } from '../entity.js';
import { checkFileSize } from '../files/keep-file.js';
import { type NewAsset, newAssetRules, storeAsset } from '../store.js';
import { queryIn, transferring } from './transfer.js';

/** Each holds a file in the scratch folder. */
const MAX_UPLOADS = 64;

const uploads = defineService(() => new ConcurrencyLimiter(MAX_UPLOADS));

const queryRules = newAssetRules.omit({ isPrivate: true }).extend({
  publication: z.string('Must be given').pipe(slugLookup),
  private: z.stringbool('Must be true or false').default(false),
});

export const uploadRoute: Route = {
  method: 'POST',
  path: ASSETS_PATH,
  streamsBody: true,
  async handle(request, context): Promise<Response> {
    try {
      await authenticateRoute(request, context);
      await chargeBudget(context, PRICES.mutation);
      const details = await admit(context);
      const asset = await transferring(context, uploads, () =>
        storeAsset(context, details, streamedBody(context), callerOf(context)),
      ).finally(() => chargeAfterwards(context, Math.round((context.bodyBytes ?? 0) * PRICES.fileByte)));
      const url = urlOf(context, asset);
      const headers = { Location: url, 'Cache-Control': 'private, no-store' };
      return Response.json({ id: encodeGlobalId(assets.name, asset.id), url }, { status: 201, headers });
    } finally {
      discardBody(context);
    }
  },
};

/** Refuses whatever can be refused before the file is read. */
async function admit(context: RequestContext): Promise<NewAsset> {
  const { actor, platform, req } = context;
  if (!canSomewhere(actor, 'assets:write')) throw new Denial(actor, 'assets:write');
  const { publication: slug, private: isPrivate, ...details } = parseInput(queryRules, queryIn(context));
  const publication = await platform.db.prisma.publication.findUnique({ where: { slug }, select: { id: true } });
  if (!publication) throw notFound('Publication');
  authorize(actor, 'assets:write', { publicationId: publication.id, ownerId: actor.userId });

  const { 'content-type': type = '', 'content-encoding': encoding = 'identity' } = req.headers;
  if (/^multipart\/form-data/i.test(type) || encoding !== 'identity') {
    throw new CatchwordError(
      'UNSUPPORTED_MEDIA_TYPE',
      'Send the file itself as the body: not in a form, and not encoded.',
    );
  }
  checkFileSize(platform, Number(req.headers['content-length'] ?? 0));
  return { ...details, isPrivate, publicationId: publication.id };
}
