import { z } from 'zod';
import { parentTable } from '../../../core/reading/relation.js';
import { parseInput } from '../../../core/validation.js';
import type { Builder } from '../../../graphql/builder.js';
import { connectionField } from '../../../graphql/connection.js';
import { batchByParent, perField, readAs } from '../../../graphql/loading.js';
import { changedField, deletedIdField, mutation, targetFields } from '../../../graphql/mutation.js';
import { nodeRef, nodeType, versionField } from '../../../graphql/node.js';
import { raw, sql } from '../../../platform/postgres/sql.js';
import { assetHolders } from '../../assets/uses.js';
import { publications } from '../../publications/entity.js';
import {
  createRedirect,
  createRedirectRules,
  deleteRedirect,
  deleteRedirectRules,
  patternKinds,
  setPathPattern,
  setPatternRules,
} from './edit.js';
import { pathLookup } from './path-rules.js';
import { type PathMatch, pathsOf } from './redirects.js';

const lookupRules = z.object({ path: pathLookup });
const KIND = "`POST`, `PAGE`, `TAG`, `CATEGORY`, or the name of one of the project's types.";

interface PathPattern {
  kind: string;
  pattern: string;
}

export function addPathTypes(builder: Builder): void {
  const { registry } = builder.options.app;
  const paths = pathsOf(registry);

  const Match = builder.objectRef<PathMatch>('PathMatch').implement({
    access: 'inherited',
    description: 'What lies at a path, or did.',
    fields: (t) => ({
      node: t.node({
        description: 'The post, tag or entry. Null for a redirect to an address.',
        id: ({ type, id }) => (id ? { type: type as never, id } : null),
      }),
      path: t.exposeString('path', { description: 'Its path now or, for a redirect to an address, that address.' }),
      isMoved: t.exposeBoolean('isMoved', { description: 'Whether to send the reader on to `path`, with status 301.' }),
    }),
  });

  const Pattern = builder.objectRef<PathPattern>('PathPattern').implement({
    access: 'inherited',
    description: 'What gives a path to the objects of one kind that have none of their own.',
    fields: (t) => ({
      kind: t.exposeString('kind', { description: KIND }),
      pattern: t.exposeString('pattern', { description: 'Such as `/blog/{year}/{slug}/`.' }),
    }),
  });

  assetHolders(builder).push({ entity: paths.redirects, subject: { publicationId: raw('redirect.publication_id') } });
  nodeType(builder, paths.redirects, {
    description: 'A path that leads elsewhere. Whoever sees its target sees it.',
    fields: (t) => ({
      from: t.exposeString('from', { description: 'The path that is asked for.' }),
      to: t.exposeString('to', { extensions: { cost: 1 }, description: "Its target's path now, or an address." }),
      isManual: t.exposeBoolean('isManual', { description: 'False for a former path or an imported alias.' }),
      node: t.node({
        description: 'Its target. Null if that is an address.',
        id: ({ node }) => node && { type: node.type as never, id: node.id },
      }),
      version: versionField(t),
    }),
  });

  builder.objectFields(nodeRef(builder, publications), (t) => ({
    byPath: t.field({
      type: Match,
      nullable: true,
      description: 'What lies at a path, or has moved from it. Null if nothing does, or if the caller may not see it.',
      extensions: { needsOnlyId: true },
      args: {
        path: t.arg.string({
          required: true,
          description:
            'In any letter case, percent-encoded or not, with or without a last `/` or `.html`. Or a whole URL.',
        }),
      },
      resolve: ({ id }, args, context, info) =>
        perField(context, info, () => {
          const { path } = parseInput(lookupRules, args);
          return batchByParent((ids) => paths.find(readAs(context), ids, path));
        }).load(id),
    }),
    pathPatterns: t.field({
      type: [Pattern],
      description: 'The pattern for each kind of object, whether it was set or is the default.',
      extensions: { needsOnlyId: true },
      resolve: ({ id }, _args, context, info) =>
        perField(context, info, () =>
          batchByParent(async (ids) => {
            const rows = await context.reader.query<{ patterns: PathPattern[] | null }>(sql`
              SELECT (
                SELECT json_agg(json_build_object('kind', kind, 'pattern', path_pattern(path_patterns, kind)))
                FROM publications, unnest(${patternKinds(registry)}::text[]) kind WHERE id = parent.id
              ) AS patterns FROM ${parentTable(ids)} ORDER BY parent.number`);
            return rows.map(({ patterns }) => patterns ?? []);
          }),
        ).load(id),
    }),
    redirects: connectionField(t, {
      of: paths.redirects,
      description:
        "Its former paths, imported aliases and redirects added by hand, oldest first: for a host's redirect file.",
      list: (_args, actor) => paths.redirectList(actor),
    }),
  }));

  mutation(builder, 'redirectCreate', {
    description: 'Sends a path on to a post, a tag, an entry or an address.',
    access: 'redirects:write',
    input: (t) => ({
      publicationId: t.id({ required: true, description: 'Where to create it.' }),
      from: t.string({ required: true, description: 'A path at which nothing lies. It may have a query.' }),
      targetId: t.id({ description: 'The post, tag or entry, which it follows wherever that moves.' }),
      url: t.string({ description: 'Or else an http or https URL, or a path that starts with `/`.' }),
    }),
    rules: createRedirectRules,
    run: createRedirect,
    payload: (t) => ({ redirect: changedField(t, paths.redirects) }),
  });

  mutation(builder, 'redirectDelete', {
    description: 'Deletes a redirect, also one from a former path.',
    access: 'redirects:write',
    input: (t) => targetFields(t, paths.redirects),
    rules: deleteRedirectRules,
    run: deleteRedirect,
    payload: (t) => ({ deletedId: deletedIdField(t, paths.redirects) }),
  });

  mutation(builder, 'publicationPathPatternSet', {
    description: 'Moves every object of one kind that has no path of its own. The former paths redirect.',
    access: 'publications:write',
    input: (t) => ({
      ...targetFields(t, publications),
      kind: t.string({ required: true, description: KIND }),
      pattern: t.string({
        description:
          'A path with `{slug}`, and perhaps `{year}`, `{month}` and `{day}` in UTC. Without it, the default.',
      }),
    }),
    rules: setPatternRules,
    run: setPathPattern,
    payload: (t) => ({ publication: changedField(t, publications) }),
  });
}
