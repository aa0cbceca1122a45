import { encodeGlobalId } from '../../../src/core/global-id.js';
import { unique } from '../../support/seed.js';
import { EDITORS, EDITORS_AND_AUTHOR, type Rows } from '../table/row.js';
import { post, type Scene } from '../table/scene.js';

async function publicTag({ server, site }: Scene, language: string) {
  const { id } = await site.tag(unique('tag'));
  await site.post({ tags: [{ id }] });
  await server.prisma.tag.update({ where: { id }, data: { language } });
  return encodeGlobalId('Tag', id);
}

const postIn = async (scene: Scene, language: string) => encodeGlobalId('Post', (await post({ language })(scene)).id);

export const rows: Rows = {
  'Mutation.postTranslationSet': {
    allow: EDITORS_AND_AUTHOR,
    scopes: ['posts:write'],
    input: async (scene) => ({ id: await postIn(scene, 'de'), translationOfId: await postIn(scene, 'en') }),
  },
  'Mutation.tagTranslationSet': {
    allow: EDITORS,
    scopes: ['tags:write'],
    input: async (scene) => ({ id: await publicTag(scene, 'de'), translationOfId: await publicTag(scene, 'en') }),
  },
};
