import { builder } from '../../../graphql/builder.js';
import { connectionField } from '../../../graphql/connection.js';
import { connectionType } from '../../../graphql/connection-type.js';
import { joinedField } from '../../../graphql/joined-field.js';
import { loadMany } from '../../../graphql/loading.js';
import { nodeType, versionField } from '../../../graphql/node.js';
import { slugLookupField } from '../../../graphql/slug-lookup.js';
import { Publication } from '../../publications/schema.js';
import { AUTHOR_LINKS, MAX_AUTHORS_PER_POST } from '../posts/links.js';
import { postCountField, postsField } from '../posts/list-schema.js';
import { Post } from '../posts/schema.js';
import { AUTHORS_OF_PUBLICATION, authors, authorsOfPost, authorWithSlug } from './entity.js';

export const Author = nodeType(authors, {
  description: 'A byline, with or without an account. It is public once it is on a published post.',
  fields: (t) => ({
    slug: t.exposeString('slug', { description: "Unique among its publication's authors." }),
    name: t.exposeString('name', { description: 'The name to print, as plain text.' }),
    bio: t.exposeString('bio', { nullable: true, description: 'A few lines about the author, as plain text.' }),
    url: t.exposeString('url', { nullable: true, description: "The author's own site." }),
    avatarUrl: t.exposeString('avatarUrl', { nullable: true, description: 'A picture of the author.' }),
    version: versionField(t),
    postCount: postCountField(t, AUTHOR_LINKS),
    posts: postsField(t, AUTHOR_LINKS),
  }),
});

export const AuthorConnection = connectionType(Author);

builder.objectFields(Publication, (t) => ({
  author: slugLookupField(t, { type: Author, description: 'The author with this slug.', withSlug: authorWithSlug }),
  authors: connectionField(t, {
    type: AuthorConnection,
    description: 'Its authors, by name.',
    list: () => AUTHORS_OF_PUBLICATION,
  }),
}));

const ALL_AUTHORS = authorsOfPost(MAX_AUTHORS_PER_POST);

builder.objectFields(Post, (t) => ({
  author: joinedField(t, { type: Author, description: 'The first of `authors`, or null.', relation: authorsOfPost(1) }),
  authors: t.field({
    type: [Author],
    description: `Its bylines, in the order given: at most ${MAX_AUTHORS_PER_POST}.`,
    resolve: (post, _args, context, info) => loadMany(context, info, ALL_AUTHORS, post.id),
  }),
}));
