import { seedAsset } from '../../assets/support.js';
import { EDITORS_AND_AUTHOR, EVERYONE, MEMBERS, type Row, type Rows, WRITERS } from '../table/row.js';
import { type Scene, target } from '../table/scene.js';

const asset =
  (isPrivate = false) =>
  async ({ server, site, person }: Scene) =>
    seedAsset(server, site, { isPrivate, ownerId: (await person('author')).id });

const listing: Row = { allow: WRITERS, scopes: ['assets:read'], on: ({ site }) => site };
const managing: Row = { allow: EDITORS_AND_AUTHOR, scopes: ['assets:write'] };

const use = async (scene: Scene) => {
  const { id } = await asset()(scene);
  // Not a post: the project guards one of its fields, which hides its uses from some who may list assets.
  const items = [{ label: 'Notes', url: `/assets/${id.replaceAll('-', '')}/notes.txt` }];
  await scene.server.prisma.menu.create({ data: { publicationId: scene.site.id, slug: id, name: 'Files', items } });
  return scene.server.prisma.assetUse.findFirstOrThrow({ where: { assetId: id } });
};

export const rows: Rows = {
  AssetUse: { allow: WRITERS, scopes: ['assets:read'], on: use },
  'Asset.uses': { ...listing, on: asset() },
  'Asset (public)': { allow: EVERYONE, on: asset() },
  'Asset (private)': { allow: MEMBERS, scopes: ['posts:read', 'assets:read'], on: asset(true) },
  'Publication.assets': listing,
  'Publication.assetQuota': listing,
  'Mutation.assetUpdate': { ...managing, input: target('Asset', asset(), { alt: 'A press' }) },
  'Mutation.assetDelete': { ...managing, input: target('Asset', asset()) },
};
