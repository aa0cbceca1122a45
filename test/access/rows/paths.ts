import { unique } from '../../support/seed.js';
import { EDITORS, EDITORS_AND_AUTHOR, EVERYONE, OWNERS, type Row, type Rows } from '../table/row.js';
import { draft, post, type Scene, target } from '../table/scene.js';

const menu = ({ server, site }: Scene) =>
  server.prisma.menu.create({ data: { publicationId: site.id, slug: unique('menu'), name: 'A menu' } });

const redirectTo = (make: typeof draft) => async (scene: Scene) =>
  scene.server.prisma.redirect.create({
    data: { publicationId: scene.site.id, path: `/${unique('old')}`, postId: (await make(scene)).id },
  });

async function category({ server, site }: Scene) {
  const { id } = await site.tag(unique('tag'));
  await site.post({ tags: [{ id }] });
  return server.prisma.tag.update({ where: { id }, data: { kind: 'CATEGORY' } });
}

const menus: Row = { allow: EDITORS, scopes: ['menus:write'] };
const redirects: Row = { allow: EDITORS, scopes: ['redirects:write'] };

export const rows: Rows = {
  Menu: { allow: EVERYONE, on: menu },
  'Mutation.menuCreate': { ...menus, input: ({ publicationId }) => ({ publicationId, name: unique('menu') }) },
  'Mutation.menuUpdate': { ...menus, input: target('Menu', menu, { name: 'Renamed' }) },
  'Mutation.menuDelete': { ...menus, input: target('Menu', menu) },

  'Redirect (to a published post)': { allow: EVERYONE, on: redirectTo(post()) },
  'Redirect (to a draft)': { allow: EDITORS_AND_AUTHOR, scopes: ['drafts:read'], on: redirectTo(draft) },
  'Mutation.redirectCreate': {
    ...redirects,
    input: ({ publicationId }) => ({ publicationId, from: `/${unique('old')}`, url: 'https://example.com/' }),
  },
  'Mutation.redirectDelete': { ...redirects, input: target('Redirect', redirectTo(post())) },
  'Mutation.publicationPathPatternSet': {
    allow: OWNERS,
    scopes: ['publications:write'],
    input: ({ publicationId }) => ({ id: publicationId, kind: 'TAG', pattern: '/topics/{slug}' }),
  },

  'Mutation.postMove': {
    allow: EDITORS_AND_AUTHOR,
    scopes: ['posts:write'],
    input: target('Post', post({ kind: 'PAGE' })),
  },
  'Mutation.tagMove': { allow: EDITORS, scopes: ['tags:write'], input: target('Tag', category) },
};
