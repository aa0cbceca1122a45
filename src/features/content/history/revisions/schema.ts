import type { FieldRef } from '@pothos/core';
import type { GraphQLResolveInfo } from 'graphql';
import type { Actor } from '../../../../core/actor.js';
import { findUnseen, referencesIn } from '../../../../core/custom/references.js';
import { own } from '../../../../core/custom/values.js';
import { encodeGlobalId } from '../../../../core/global-id.js';
import { allowedWhere, can, type Subject } from '../../../../core/policy.js';
import { defineEntity } from '../../../../core/reading/entity.js';
import { PARENT_ID } from '../../../../core/reading/relation.js';
import type { Builder, Fields, Types } from '../../../../graphql/builder.js';
import { connectionField } from '../../../../graphql/connection.js';
import type { RequestContext } from '../../../../graphql/context.js';
import { defineEnum, defineType } from '../../../../graphql/define-type.js';
import { BODY_COST, Json } from '../../../../graphql/field.js';
import { batchByParent, perField } from '../../../../graphql/loading.js';
import { nodeType } from '../../../../graphql/node.js';
import { and, FALSE, or, raw, type Sql, sql } from '../../../../platform/postgres/sql.js';
import { isWithheld } from '../../../assets/shown-url.js';
import { type Publishable, type PublishableRow, publishablesOf } from '../../publishing/publishable.js';
import { actorFields } from '../actor-fields.js';
import { type Content, contentOf } from '../content.js';
import { nameOf, partsOf } from '../parts.js';
import { REVISION_ACTIONS, type RevisionAction } from './record.js';

interface RevisionRow {
  id: string;
  type: string;
  subjectId: string;
  number: number;
  action: RevisionAction;
  createdAt: Date;
  actorId: string | null;
  credential: string | null;
}

interface FieldValue {
  field: string;
  value: unknown;
  isChanged: boolean;
}

/** Whoever may read the subject's drafts and, if it is or was for members, what is closed in it. */
function seesRevision(actor: Actor, { entity, subject, scopes }: Publishable): Sql {
  const wasAndIsPublic = raw(`(revision.visibility = 'PUBLIC' AND ${entity.alias}.visibility = 'PUBLIC')`);
  const isOpen = and(
    allowedWhere(actor, 'drafts:read', subject),
    entity.visibleTo(actor),
    or(allowedWhere(actor, scopes.read, subject), wasAndIsPublic),
  );
  if (isOpen === FALSE) return FALSE;
  return sql`(revision.type = ${entity.name}
    AND EXISTS (SELECT FROM ${entity.table} WHERE ${entity.id} = revision.subject_id AND ${isOpen} OFFSET 0))`;
}

const revisionsOf = defineType((builder) => {
  const collections = publishablesOf(builder.options.app.registry);
  return defineEntity<RevisionRow>({
    name: 'Revision',
    table: 'revisions',
    alias: 'revision',
    visibleTo: (actor) => or(...collections.map((collection) => seesRevision(actor, collection))),
    always: ['type', 'subjectId', 'actorId'],
    columns: {
      id: 'id',
      type: 'type',
      subjectId: 'subject_id',
      number: 'number',
      action: 'action',
      createdAt: 'created_at',
      actorId: 'actor_id',
      credential: 'credential',
    },
  });
});

/** Through `context.reader`, which reads what is live whatever the view. */
async function readValues(context: RequestContext, ids: string[], collection: Publishable): Promise<FieldValue[][]> {
  const { reader, actor, platform } = context;
  const { entity, subject } = collection;
  const rows = await reader.query<Subject & { id: string; content: Content; changed: string[] | null }>(sql`
    SELECT revision.id, revision.changed, coalesce(revision.content, ${contentOf(collection)}) AS content,
      ${subject.publicationId} AS "publicationId", ${subject.ownerId} AS "ownerId"
    FROM revisions revision JOIN ${entity.table} ON ${entity.id} = revision.subject_id
    WHERE revision.id = ANY(${ids}::uuid[])`);
  const references = rows.flatMap(({ content }) => referencesIn(platform.registry, collection, content));
  const unseen = await findUnseen(reader, context, references);
  const parts = partsOf(platform.registry, collection);
  const valuesOf = (row: (typeof rows)[number] | undefined): Promise<FieldValue>[] => {
    if (!row) return [];
    return parts
      .filter(({ field }) => !field?.read || can(actor, field.read, row))
      .map(async (part) => {
        const stored = own(row.content, part.key);
        const isChanged = row.changed?.includes(part.key) ?? stored != null;
        const mayBeAsset = part.field?.kind === 'url' && part.field.allowsPath && typeof stored === 'string';
        const value = mayBeAsset && (await isWithheld(context, stored)) ? null : part.toValue(stored, unseen);
        return { field: nameOf(part), value, isChanged };
      });
  };
  return Promise.all(ids.map((id) => Promise.all(valuesOf(rows.find((row) => row.id === id)))));
}

function loadValues(
  { id, type }: RevisionRow,
  context: RequestContext,
  info: GraphQLResolveInfo,
): Promise<FieldValue[]> {
  const loaders = perField(context, info, () => {
    const collections = publishablesOf(context.platform.registry);
    return new Map(collections.map((one) => [one.entity.name, batchByParent((ids) => readValues(context, ids, one))]));
  });
  return loaders.get(type)?.load(id) ?? Promise.resolve([]);
}

const RevisionActionType = defineEnum('RevisionAction', 'What made a revision.', REVISION_ACTIONS);

export function addRevisionTypes(builder: Builder): void {
  const RevisionField = builder.objectRef<FieldValue>('RevisionField').implement({
    access: 'inherited',
    description: 'One field of a revision.',
    fields: (t) => ({
      field: t.exposeString('field', {
        description: 'Its name as an input has it, such as `title` or `custom.subtitle`.',
      }),
      value: t.expose('value', { type: Json(builder), nullable: true, description: 'Its value as an input takes it.' }),
    }),
  });
  nodeType(builder, revisionsOf(builder), {
    description:
      'A post or an entry as it was after one write. Seeing it needs `drafts:read` and, if it is or was for members, the permission to read that.',
    fields: (t) => ({
      number: t.exposeInt('number', { description: 'Starts at 1 for each post or entry.' }),
      action: t.expose('action', { type: RevisionActionType(builder), description: 'What made it.' }),
      createdAt: t.expose('createdAt', { type: 'DateTime', description: 'When it was saved.' }),
      subjectId: t.id({
        description: 'The `id` of its post or entry.',
        resolve: ({ type, subjectId }) => encodeGlobalId(type, subjectId),
      }),
      ...actorFields(t),
      credential: t.exposeString('credential', { nullable: true, description: 'As in an `AuditEntry`.' }),
      changes: t.field({
        type: [RevisionField],
        extensions: BODY_COST,
        description: 'The fields that this write changed, of those that the caller may read.',
        resolve: async (row, _args, context, info) =>
          (await loadValues(row, context, info)).filter(({ isChanged }) => isChanged),
      }),
      values: t.field({
        type: [RevisionField],
        extensions: BODY_COST,
        description: 'All the fields that the caller may read.',
        resolve: (row, _args, context, info) => loadValues(row, context, info),
      }),
    }),
  });
}

export function revisionsField(t: Fields<PublishableRow>): FieldRef<Types, unknown> {
  const entity = revisionsOf(t.builder);
  return connectionField(t, {
    of: entity,
    description: 'How it was after each write, newest first.',
    access: { scope: 'drafts:read', on: (row) => row },
    list: () => ({
      entity,
      where: sql`revision.subject_id = ${PARENT_ID}`,
      order: { name: 'NUMBER', key: raw('revision.number'), keyType: 'integer', descending: true },
    }),
  });
}
