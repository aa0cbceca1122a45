import { CatchwordError } from '../../../../core/errors.js';
import { canSomewhere } from '../../../../core/policy.js';
import { perActor } from '../../../../core/reading/entity.js';
import type { RequestContext } from '../../../../graphql/context.js';
import { type Sql, sql } from '../../../../platform/postgres/sql.js';
import { defineService } from '../../../../platform/services.js';
import type { Plugin } from '../../../../server/phases.js';
import { type Catalog, readCatalog } from '../catalog.js';
import { draftTables } from './view.js';

const known = defineService((): { catalog?: Catalog } => ({}));

/** Makes a statement read the draft view, as whoever the request's actor is by then. */
export async function draftViewOf(context: RequestContext): Promise<(query: Sql) => Sql> {
  const { platform } = context;
  const catalog = known(platform).catalog ?? (await readCatalog(platform.db));
  known(platform).catalog = catalog;
  const tables = perActor((actor) => draftTables(platform.registry, catalog, actor));
  return (query) => sql`WITH ${tables(context.actor)} SELECT * FROM (${query}) viewed`;
}

/** An anonymous caller sees no pending changes, and only answers to those are shared. So no cache needs to know of this. */
export function useDraftView(): Plugin {
  return {
    onRequestParse({ serverContext: context }) {
      const { actor, req } = context;
      const view = req.headers['catchword-view'] ?? (actor.credential?.kind === 'preview' ? 'draft' : 'live');
      if (view === 'live') return;
      if (view !== 'draft') throw new CatchwordError('BAD_REQUEST', 'The header Catchword-View must be draft or live.');
      if (actor.admittedIds.length === 0 && !canSomewhere(actor, 'drafts:read')) return;
      return draftViewOf(context).then((drafted) => {
        context.view = drafted;
        context.res.setHeader('Cache-Control', 'private, no-store');
      });
    },
  };
}
