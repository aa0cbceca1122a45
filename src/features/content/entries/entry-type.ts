import type { Actor } from '../../../core/actor.js';
import { customColumns } from '../../../core/custom/columns.js';
import { constantCase } from '../../../core/custom/listing.js';
import { inPublication, MEMBERS, type Permission, type Scope, sold, WRITERS } from '../../../core/permissions.js';
import { defineEntity } from '../../../core/reading/entity.js';
import { and, literal, or, raw, type Sql, sql } from '../../../platform/postgres/sql.js';
import { type ContentType, nounOf, scopePrefixOf } from '../model/content-type.js';
import { ADDRESSES } from '../paths/addresses.js';
import { holdsReadScope, type Publishable, type PublishableRow, seesUnpublished } from '../publishing/publishable.js';
import { languageOf } from '../translations/group.js';
import { entryFields } from './fields.js';

/** One of the project's types, as a collection. */
export interface EntryType extends Publishable {
  declaration: ContentType;
  /** Whether a `MEMBERS` entry is listed for everyone, with only its `membersOnly` fields closed. */
  hasTeaser: boolean;
}

const ID = raw('entry.id');
const SUBJECT = { publicationId: raw('entry.publication_id'), ownerId: raw('entry.owner_id') };
const IS_PUBLISHED = raw("entry.status = 'PUBLISHED'");
const IS_PUBLIC = raw("entry.visibility = 'PUBLIC'");

export function entryType(declaration: ContentType): EntryType {
  const { name, fields, private: isPrivate } = declaration;
  const prefix = scopePrefixOf(declaration);
  const scopes = { read: `${prefix}:read`, write: `${prefix}:write`, publish: `${prefix}:publish` } as const;
  const hasTeaser = Object.values(fields).some(({ membersOnly }) => membersOnly);
  const isEntitled = (actor: Actor): Sql => holdsReadScope(actor, scopes.read, SUBJECT, ID);
  const opensBody = (actor: Actor): Sql => or(IS_PUBLIC, isEntitled(actor));

  const type: EntryType = {
    declaration,
    hasTeaser,
    opensBody,
    scopes,
    subject: SUBJECT,
    columns: entryFields,
    groups: [],
    links: {},
    valuesAt: [],
    noun: nounOf(declaration),
    eventPrefix: constantCase(nounOf(declaration)).toLowerCase(),
    one: `an entry of type \`${name}\``,
    audienceOf({ status, visibility, ownerId }) {
      const isOpen = !isPrivate && (hasTeaser || visibility === 'PUBLIC');
      if (status === 'PUBLISHED') return isOpen ? 'public' : { scope: scopes.read, ownerId };
      return { scope: isOpen ? 'drafts:read' : scopes.write, ownerId };
    },
    entity: defineEntity<PublishableRow>({
      name,
      table: 'entries',
      alias: 'entry',
      ofType: raw(`entry.type = ${literal(name)}`),
      visibleTo: (actor) =>
        and(
          or(IS_PUBLISHED, seesUnpublished(actor, SUBJECT, ID)),
          isPrivate ? isEntitled(actor) : hasTeaser ? undefined : opensBody(actor),
        ),
      always: ['publicationId', 'ownerId'],
      columns: {
        ...customColumns(() => type, fields),
        id: 'id',
        publicationId: 'publication_id',
        ownerId: 'owner_id',
        status: 'status',
        visibility: 'visibility',
        slug: 'slug',
        path: ADDRESSES.entries.path,
        language: languageOf('entry'),
        viewerCanRead: (actor) => sql`coalesce(${opensBody(actor)}, FALSE)`,
        publishedAt: 'published_at',
        updatedAt: 'updated_at',
        version: 'version',
      },
    }),
  };
  return type;
}

export function permissionsOf({ declaration, scopes }: EntryType): Record<Scope, Permission> {
  const entries = `entries of type \`${declaration.name}\``;
  return {
    [scopes.read]: declaration.private
      ? inPublication(WRITERS, `Read ${entries}`)
      : sold(inPublication(MEMBERS, `Read \`MEMBERS\` ${entries}`)),
    [scopes.write]: inPublication(WRITERS, `Create, edit and delete ${entries}`),
    [scopes.publish]: inPublication(WRITERS, `Publish, schedule and unpublish ${entries}`),
  };
}
