import type { Builder } from '../../graphql/builder.js';
import { defineEnum } from '../../graphql/define-type.js';
import { readAs } from '../../graphql/loading.js';
import { nodeRef, nodeType, versionField, viewerCanField } from '../../graphql/node.js';
import { Selection } from '../../graphql/selection.js';
import { SLUG_ARGUMENT, slugOf } from '../../graphql/slug-lookup.js';
import { andThen } from '../../platform/maybe-promise.js';
import { directory } from './directory.js';
import { asSubject, publications } from './entity.js';

export const Commenting = defineEnum('Commenting', 'Who may comment. Comments wait for a moderator either way.', {
  OFF: 'Nobody. Comments that exist stay.',
  USERS: 'Anyone with an account.',
  ANYONE: 'Anonymous callers too.',
});

export function addPublicationTypes(builder: Builder): void {
  nodeType(builder, publications, {
    description: 'A blog, magazine or site: the tenant that owns content and members. Anyone may see it.',
    fields: (t) => ({
      slug: t.exposeString('slug', { description: 'Unique on this server.' }),
      title: t.exposeString('title', { description: "The site's name, as plain text." }),
      description: t.exposeString('description', { nullable: true, description: 'A tagline, as plain text.' }),
      url: t.exposeString('url', { nullable: true, description: 'Where readers find the site.' }),
      language: t.exposeString('language', { nullable: true, description: 'A BCP 47 tag, such as `en` or `pt-BR`.' }),
      commenting: t.expose('commenting', { type: Commenting(builder), description: 'Who may comment on its posts.' }),
      version: versionField(t),

      viewerCanEdit: viewerCanField(t, 'publications:write', asSubject),
    }),
  });

  builder.queryField('publication', (t) =>
    t.field({
      type: nodeRef(builder, publications),
      nullable: true,
      access: 'public',
      description: 'The publication with this slug, or null.',
      args: { slug: t.arg.string(SLUG_ARGUMENT) },
      resolve: (_root, args, context, info) =>
        andThen(
          directory(context.platform).find(readAs(context, Selection.of(info).names), slugOf(args)),
          (publication) => {
            context.foundPublicationIds ??= [];
            context.foundPublicationIds.push(publication?.id ?? null);
            return publication;
          },
        ),
    }),
  );
}
