import type { FieldRef } from '@pothos/core';
import { resolveNodes } from '@pothos/plugin-relay';
import type DataLoader from 'dataloader';
import { z } from 'zod';
import { constantCase } from '../../../core/custom/listing.js';
import type { Identified } from '../../../core/reading/entity.js';
import type { Builder, Fields, Types } from '../../../graphql/builder.js';
import { connectionField } from '../../../graphql/connection.js';
import type { RequestContext } from '../../../graphql/context.js';
import { batchByParent, perField, readAs } from '../../../graphql/loading.js';
import { nodeRef } from '../../../graphql/node.js';
import { validatedBy } from '../../../graphql/validation.js';
import { PRICES } from '../../limits/cost/prices.js';
import { publications } from '../../publications/entity.js';
import { SEARCH_SYNTAX, searchRule } from './list.js';
import { type Clause, parseQuery } from './parse-query.js';
import { type Highlights, PASSAGE_LENGTH, readHighlights } from './passage.js';
import { chargeForTypes } from './prices.js';
import { resultList, type SearchResult, searchResults } from './results.js';
import { isSearched, searchableOf } from './searchable.js';
import { suggest } from './suggestion.js';

const QUERY = { required: true, description: `The words to find: ${SEARCH_SYNTAX}` } as const;
const MARKED = 'as HTML that is safe to embed, with the matching words in `<mark>`';
const PASSAGE = `About ${PASSAGE_LENGTH} characters of its text around the best match, ${MARKED}. Null if the caller may read no text but the title.`;

export function addSearch(builder: Builder): void {
  const { registry } = builder.options.app;
  const all = [...registry.collections.values()].filter((collection) => isSearched(registry, collection));
  const names = all.map(({ entity }) => entity.name);
  const SearchType = builder.enumType('SearchType', {
    description: 'The types that have something to search.',
    values: Object.fromEntries(names.map((name) => [constantCase(name), { value: name, description: `\`${name}\`.` }])),
  });
  const rules = z.object({ query: searchRule, types: z.array(z.enum(names)).nullish() });
  const chosen = (types?: string[] | null): string[] => names.filter((name) => types?.includes(name) ?? true);
  const types = { type: [SearchType] as [typeof SearchType], description: 'Where to look. By default in all types.' };

  builder.objectFields(nodeRef(builder, publications), (t) => ({
    search: connectionField(t, {
      of: searchResults,
      description:
        'Its published posts, pages and entries that match a query, the best first. A blank query finds none.',
      cost: PRICES.search,
      args: { query: t.arg.string(QUERY), types: t.arg(types) },
      rules,
      list: (args) => resultList(args.query, chosen(args.types)),
    }),
    searchSuggestion: t.string({
      nullable: true,
      description:
        'The query with a likelier spelling for the words that find nothing, taken from what `search` shows the caller. Null if there is none.',
      extensions: { cost: PRICES.suggestion },
      args: { query: t.arg.string(QUERY), types: t.arg(types) },
      validate: validatedBy(rules),
      async resolve({ id }, args, context) {
        await chargeForTypes(context, chosen(args.types), PRICES.suggestion);
        return suggest(context, id, chosen(args.types), args.query);
      },
    }),
  }));

  builder.objectType(nodeRef(builder, searchResults), {
    description: 'One match of a search across types.',
    access: 'inherited',
    fields: (t) => ({
      node: t.field({
        type: builder.nodeInterfaceRef(),
        nullable: true,
        description: 'What was found. Null only if it was deleted or hidden during this request.',
        resolve: async ({ id, type }, _args, context, info) =>
          (await resolveNodes(builder, context, info, [{ id, typename: type }]))[0] as never,
      }),
      title: highlightField(t, 'title', `Its title, ${MARKED}. Null if it has none that the caller may read.`),
      passage: highlightField(t, 'passage', PASSAGE),
    }),
  });

  for (const { entity } of all) {
    builder.objectField(nodeRef<Identified>(builder, entity), 'searchPassage', (t) =>
      t.string({
        nullable: true,
        description: PASSAGE,
        extensions: { cost: PRICES.passage },
        args: { query: t.arg.string(QUERY) },
        validate: validatedBy(z.object({ query: searchRule })),
        resolve: async ({ id }, { query }, context, info) => {
          const loader = perField(context, info, () => highlightLoader(context, entity.name, parseQuery(query)));
          return (await loader.load(id)).passage;
        },
      }),
    );
  }
}

function highlightLoader(context: RequestContext, type: string, clauses: Clause[]): DataLoader<string, Highlights> {
  return batchByParent((ids) => readHighlights(readAs(context), searchableOf(context.platform, type), clauses, ids));
}

function highlightField(
  t: Fields<SearchResult>,
  part: keyof Highlights,
  description: string,
): FieldRef<Types, unknown> {
  return t.string({
    nullable: true,
    description,
    extensions: { cost: PRICES.passage },
    async resolve({ id, type, clauses }, _args, context) {
      // By the query and not by the field, so that a title and a passage come from one read.
      const loaders = (context.fieldState.get(clauses) ?? new Map()) as Map<string, DataLoader<string, Highlights>>;
      const loader = loaders.get(type) ?? highlightLoader(context, type, clauses);
      context.fieldState.set(clauses, loaders.set(type, loader));
      return (await loader.load(id))[part];
    },
  });
}
