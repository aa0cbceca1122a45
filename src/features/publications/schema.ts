import type { Builder } from '../../graphql/builder.js';
import { outputFields } from '../../graphql/field.js';
import { readAs } from '../../graphql/loading.js';
import { nodeRef, nodeType, versionField, viewerCanField } from '../../graphql/node.js';
import { Selection } from '../../graphql/selection.js';
import { SLUG_ARGUMENT, slugOf } from '../../graphql/slug-lookup.js';
import { andThen } from '../../platform/maybe-promise.js';
import { directory } from './directory.js';
import { asSubject, publications } from './entity.js';
import { publicationFields } from './fields.js';

export function addPublicationTypes(builder: Builder): void {
  nodeType(builder, publications, {
    description: 'A blog, magazine or site: the tenant that owns content and members. Anyone may see it.',
    fields: (t) => ({
      ...outputFields(t, publicationFields),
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
            return publication as never;
          },
        ),
    }),
  );
}
