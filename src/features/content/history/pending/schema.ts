import type { FieldMap } from '@pothos/core';
import type { GraphQLResolveInfo } from 'graphql';
import { can } from '../../../../core/policy.js';
import type { Fields } from '../../../../graphql/builder.js';
import type { RequestContext } from '../../../../graphql/context.js';
import { defineType } from '../../../../graphql/define-type.js';
import { batchByParent, perField } from '../../../../graphql/loading.js';
import { type Sql, sql } from '../../../../platform/postgres/sql.js';
import type { Publishable, PublishableRow } from '../../publishing/publishable.js';
import { rowsWithContent } from '../content.js';
import { nameOf, partsOf } from '../parts.js';
import { seesPending } from './access.js';
import { conflictsOf } from './store.js';

interface Pending {
  id: string;
  version: number;
  updatedAt: Date;
  publishAt: Date | null;
  problem: string | null;
  fields: string[];
  conflicts: string[];
}

const PendingChanges = defineType((builder) =>
  builder.objectRef<Pending>('PendingChanges').implement({
    access: 'inherited',
    description:
      'What has been saved of a post or an entry and is not live yet. `Catchword-View: draft` shows the values.',
    fields: (t) => ({
      version: t.exposeInt('version', { description: 'Starts at 1 and rises with each save.' }),
      updatedAt: t.expose('updatedAt', { type: 'DateTime', description: 'When they were last saved.' }),
      publishAt: t.expose('publishAt', {
        type: 'DateTime',
        nullable: true,
        description: 'When they will go live, if that is set.',
      }),
      problem: t.exposeString('problem', { nullable: true, description: 'Why they did not go live at their time.' }),
      fields: t.exposeStringList('fields', { description: 'The fields that they change, as an input names them.' }),
      conflicts: t.exposeStringList('conflicts', {
        description: 'Those of `fields` that a live update has changed since.',
      }),
    }),
  }),
);

const IF_ALLOWED = 'Null, without an error, unless the caller may read its drafts.';

export function pendingFields(t: Fields<PublishableRow>, collection: Publishable): FieldMap {
  const { entity } = collection;

  /** Through `context.reader`, which reads what is live whatever the view. */
  function load(
    id: string,
    context: RequestContext,
    info: GraphQLResolveInfo,
    more: Sql,
  ): Promise<Pending | undefined> {
    const read = async (ids: string[]): Promise<(Pending | undefined)[]> => {
      const rows = await context.reader.query<Pending>(sql`
        SELECT pending.id ${more} FROM pending_changes pending, ${rowsWithContent(collection, ids)}
        WHERE pending.id = ${entity.id} AND ${seesPending(context.actor, collection)}`);
      return ids.map((one) => rows.find((row) => row.id === one));
    };
    return perField(context, info, () => batchByParent(read)).load(id);
  }
  const mayRead = (row: PublishableRow, { actor }: RequestContext): boolean =>
    can(actor, 'drafts:read', row) || actor.admittedIds.includes(row.id);
  const details = sql`, pending.version, pending.updated_at AS "updatedAt", pending.publish_at AS "publishAt", problem,
    ARRAY(SELECT jsonb_object_keys(changes)) AS fields, ${conflictsOf(collection)} AS conflicts`;

  return {
    hasPendingChanges: t.boolean({
      nullable: true,
      description: `Whether it has changes that are not live yet. ${IF_ALLOWED}`,
      resolve: (row, _args, context, info) =>
        mayRead(row, context) ? load(row.id, context, info, sql``).then(Boolean) : null,
    }),
    pendingChanges: t.field({
      type: PendingChanges(t.builder),
      nullable: true,
      description: `Those changes, if there are any. ${IF_ALLOWED}`,
      async resolve(row, _args, context, info) {
        const pending = mayRead(row, context) && (await load(row.id, context, info, details));
        if (!pending) return null;
        const parts = partsOf(context.platform.registry, collection).filter(
          ({ field }) => !field?.read || can(context.actor, field.read, row),
        );
        const named = (keys: string[]): string[] => parts.filter(({ key }) => keys.includes(key)).map(nameOf);
        return { ...pending, fields: named(pending.fields), conflicts: named(pending.conflicts) };
      },
    }),
  };
}
