import { z } from 'zod';
import type { Actor } from '../../../../core/actor.js';
import { fieldsOf } from '../../../../core/collection.js';
import { encodeGlobalId } from '../../../../core/global-id.js';
import type { Scope } from '../../../../core/permissions.js';
import { allowedWhere } from '../../../../core/policy.js';
import { defineEntity } from '../../../../core/reading/entity.js';
import { PARENT_ID } from '../../../../core/reading/relation.js';
import { idOf, newSlug, text } from '../../../../core/validation.js';
import type { Builder } from '../../../../graphql/builder.js';
import { connectionField } from '../../../../graphql/connection.js';
import { changedField, deletedIdField, mutation } from '../../../../graphql/mutation.js';
import { nodeRef, nodeType } from '../../../../graphql/node.js';
import type { Registry } from '../../../../platform/platform.js';
import { and, or, raw, type Sql, sql } from '../../../../platform/postgres/sql.js';
import { DAY_MS } from '../../../../platform/time.js';
import { assetHolders } from '../../../assets/uses.js';
import { publications } from '../../../publications/entity.js';
import { publishablesOf } from '../../publishing/publishable.js';
import { actorFields } from '../actor-fields.js';
import { historySettings } from '../settings.js';
import { purge, type Restorable, restore } from './restore.js';

interface TrashRow {
  id: string;
  type: string;
  slug: string;
  title: string;
  deletedAt: Date;
  actorId: string | null;
}

const SUBJECT = { publicationId: raw('trash.publication_id'), ownerId: raw('trash.owner_id') };

/** Whoever may restore an item and could read it if it were a draft. A closed entry hides its title too. */
function seesItem(registry: Registry, actor: Actor): Sql {
  const needed: [type: string, ...Scope[]][] = [
    ['Tag', 'tags:write'],
    ['Author', 'authors:write'],
    ...publishablesOf(registry).map(({ entity: { name }, scopes }): [string, ...Scope[]] =>
      name === 'Post' ? [name, scopes.write, 'drafts:read'] : [name, scopes.write, 'drafts:read', scopes.read],
    ),
  ];
  return or(
    ...needed.map(([type, ...scopes]) =>
      and(sql`trash.type = ${type}`, ...scopes.map((scope) => allowedWhere(actor, scope, SUBJECT))),
    ),
  );
}

/** Whoever could read every field of an item, and its body if that were closed. */
function readsAllOfItem(registry: Registry, actor: Actor): Sql {
  const bodyScopes = new Map(publishablesOf(registry).map(({ entity, scopes }) => [entity.name, scopes.read]));
  return or(
    ...[...registry.collections].map(([type, collection]) => {
      const needed = [bodyScopes.get(type), ...Object.values(fieldsOf(registry, collection)).map(({ read }) => read)];
      return and(sql`trash.type = ${type}`, ...needed.map((scope) => scope && allowedWhere(actor, scope, SUBJECT)));
    }),
  );
}

export function addTrashTypes(builder: Builder): void {
  const trash = defineEntity<TrashRow>({
    name: 'Trash',
    table: 'trash',
    alias: 'trash',
    visibleTo: (actor) => seesItem(builder.options.app.registry, actor),
    always: ['type', 'deletedAt', 'actorId'],
    columns: { id: 'id', type: 'type', slug: 'slug', title: 'title', deletedAt: 'deleted_at', actorId: 'actor_id' },
  });

  const opensBody = (actor: Actor): Sql => readsAllOfItem(builder.options.app.registry, actor);
  assetHolders(builder).push({ entity: trash, subject: SUBJECT, opensBody });

  nodeType(builder, trash, {
    description:
      'One deleted post, entry, tag or author. Seeing it needs the permissions to write it and to read it as a draft.',
    fields: (t) => ({
      subjectId: t.id({
        description: 'The `id` that it had, by which it is restored or purged.',
        resolve: ({ type, id }) => encodeGlobalId(type, id),
      }),
      type: t.exposeString('type', { description: 'The name of its type, such as `Post`.' }),
      title: t.exposeString('title', { description: 'Its title, name or first text field.' }),
      slug: t.exposeString('slug', { description: 'The slug that it had.' }),
      deletedAt: t.expose('deletedAt', { type: 'DateTime', description: 'When it was deleted.' }),
      expiresAt: t.field({
        type: 'DateTime',
        description: 'Until when it can be restored.',
        resolve: ({ deletedAt }, _args, { platform }) =>
          new Date(deletedAt.getTime() + historySettings.of(platform.config).trashDays * DAY_MS),
      }),
      ...actorFields(t),
    }),
  });

  builder.objectField(nodeRef(builder, publications), 'trash', (t) =>
    connectionField(t, {
      of: trash,
      description: 'What has been deleted that the caller may see, newest first.',
      args: { type: t.arg.string({ description: 'Only those of this type, such as `Post`.' }) },
      rules: z.object({ type: text(100).nullish() }),
      list: ({ type }) => ({
        entity: trash,
        where: and(sql`trash.publication_id = ${PARENT_ID}`, type != null && sql`trash.type = ${type}`),
        order: { name: 'DELETED_AT', key: raw('trash.deleted_at'), keyType: 'timestamptz', descending: true },
      }),
    }),
  );
}

export function addTrashMutations(builder: Builder, kind: Restorable): void {
  const {
    collection: { entity },
    noun,
    one,
    scope,
  } = kind;
  const id = { required: true, description: `The id that the \`${entity.name}\` had.` } as const;
  const rules = z.strictObject({ id: idOf(entity.name) });

  mutation(builder, `${noun}Restore`, {
    description: `Takes ${one} out of the trash, as it was and with all that belonged to it.`,
    access: scope,
    input: (t) => ({
      id: t.id(id),
      slug: t.string({ description: 'A new slug, for when another has taken its own.' }),
    }),
    rules: rules.extend({ slug: newSlug.nullish() }),
    run: (context, input) => restore(context, kind, input),
    payload: (t) => ({ [noun]: changedField(t, entity) }),
  });

  mutation(builder, `${noun}Purge`, {
    description: `Deletes ${one} that is in the trash, for good and with any revisions.`,
    access: scope,
    input: (t) => ({ id: t.id(id) }),
    rules,
    run: (context, input) => purge(context, kind, input),
    payload: (t) => ({ deletedId: deletedIdField(t, entity) }),
  });
}
