import type { FieldMap, FieldRef } from '@pothos/core';
import { z } from 'zod';
import type { Listing } from '../../../core/custom/listing.js';
import type { Identified } from '../../../core/reading/entity.js';
import { parseInput } from '../../../core/validation.js';
import type { Builder, Fields, Types } from '../../../graphql/builder.js';
import { connectionField } from '../../../graphql/connection.js';
import { storedFields } from '../../../graphql/custom/output.js';
import { named } from '../../../graphql/define-type.js';
import { enumRef, outputFields } from '../../../graphql/field.js';
import { fieldFilters, filterInput, type ListPlace, orderInput, scalarFilter } from '../../../graphql/filter.js';
import { loadOne } from '../../../graphql/loading.js';
import { nodeRef, nodeType, viewerCanField } from '../../../graphql/node.js';
import { slugLookupField } from '../../../graphql/slug-lookup.js';
import { publications } from '../../publications/entity.js';
import { dateFilters } from '../publishing/dates.js';
import type { PublishableRow } from '../publishing/publishable.js';
import { publishingFields } from '../publishing/schema.js';
import { SEARCH_SYNTAX } from '../search/list.js';
import { isSearched } from '../search/searchable.js';
import { languagesFilter } from '../translations/inputs.js';
import { languagesRule, MAX_LANGUAGES } from '../translations/list.js';
import type { EntryType } from './entry-type.js';
import { entryFields } from './fields.js';
import { entryList, entryListing, entryListRules, entryOfPublication, singletonOf } from './list.js';

const singletonRules = z.object({ languages: languagesRule.nullish() });

export function listingOf(builder: Builder, type: EntryType): Listing {
  return named(builder, `the listing of ${type.entity.name}`, () => entryListing(builder.options.app.registry, type));
}

export function entriesField<Parent extends Identified>(
  t: Fields<Parent>,
  type: EntryType,
  { description, access, within }: ListPlace,
): FieldRef<Types, unknown> {
  const { builder } = t;
  const listing = listingOf(builder, type);
  const filter = filterInput(
    builder,
    listing,
    'Which entries to list. An entry must meet every condition given.',
    (f) => ({
      status: f.field({
        type: enumRef(builder, entryFields.status),
        description: 'By default `PUBLISHED`. Others need `drafts:read`, or are empty. Only at the top of a filter.',
        extensions: { isFree: true },
      }),
      visibility: f.field({ type: enumRef(builder, entryFields.visibility), description: 'By default both.' }),
      slug: f.field({ type: scalarFilter(builder, 'String'), description: 'The slug, in any letter case.' }),
      ...(isSearched(builder.options.app.registry, type) && {
        search: f.string({
          description: `Words to find in its searchable fields: ${SEARCH_SYNTAX} Blank finds all. Only at the top of a filter.`,
          extensions: { isFree: true },
        }),
      }),
      ...languagesFilter(f),
      ...dateFilters(f),
      ...fieldFilters(f, type),
    }),
  );
  return connectionField(t, {
    of: type.entity,
    access,
    description: `${description} By default the published ones, newest first.`,
    args: {
      orderBy: t.arg({
        type: orderInput(builder, listing, 'these entries'),
        description: 'By default `PUBLISHED_AT`, `DESC`.',
      }),
      filter: t.arg({ type: filter, description: 'Narrows the list and its counts.' }),
    },
    rules: entryListRules(listing),
    list: (args, actor) => entryList(type, listing, args, actor, within?.(actor)),
  });
}

export function addEntryType(builder: Builder, type: EntryType, more: (t: Fields<PublishableRow>) => FieldMap): void {
  const { entity, noun, scopes, declaration } = type;
  const { name, plural, description = `An entry of the project's type \`${name}\`.` } = declaration;
  nodeType(builder, entity, {
    description,
    fields: (t) => ({
      ...storedFields(t, type),
      ...outputFields(t, entryFields),
      ...publishingFields(t, type),
      viewerCanRead: t.exposeBoolean('viewerCanRead', {
        description: 'Whether the caller gets the fields that are for members only.',
      }),
      ...more(t),
    }),
  });

  builder.objectFields(nodeRef(builder, publications), (t) => ({
    [noun]: plural
      ? slugLookupField(t, {
          of: entity,
          description: `The \`${name}\` with this slug.`,
          withSlug: (slug) => entryOfPublication(type, slug),
        })
      : t.field({
          type: nodeRef(builder, entity),
          nullable: true,
          description: `Its one \`${name}\`. Null if there is none, or if the caller may not see it.`,
          extensions: { needsOnlyId: true },
          args: {
            languages: t.arg.stringList({
              description: `At most ${MAX_LANGUAGES}, in order of preference. By default the source comes first.`,
            }),
          },
          resolve: ({ id }, args, context, info) =>
            loadOne(context, info, singletonOf(type, parseInput(singletonRules, args).languages), id),
        }),
    ...(plural && { [plural]: entriesField(t, type, { description: `Its entries of type \`${name}\`.` }) }),
    [`viewerCanCreate${name}`]: viewerCanField(t, scopes.write, ({ id }, { userId }) => ({
      publicationId: id,
      ownerId: userId,
    })),
  }));
}
