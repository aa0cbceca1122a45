import { valuesPurged } from '../../core/custom/hidden-values.js';
import { markdownRendering } from '../../core/custom/save.js';
import { EDITORS, inPublication, MEMBERS, sold, WRITERS } from '../../core/permissions.js';
import { defineFeature } from '../../server/feature.js';
import { inPhase } from '../../server/phases.js';
import { languageChanged } from '../publications/change.js';
import { AUTHORS } from './authors/entity.js';
import { addAuthorMutations } from './authors/mutations.js';
import { addAuthorTypes } from './authors/schema.js';
import { contentCapSettings } from './caps.js';
import { addCommentMutations } from './comments/mutations.js';
import { addCommentTypes } from './comments/schema.js';
import { useDraftView } from './history/pending/plugin.js';
import { publishDueDraftsJob } from './history/pending/publish.js';
import { emptyTrash, purgeValues } from './history/purge.js';
import { addRevisionTypes } from './history/revisions/schema.js';
import { historySettings } from './history/settings.js';
import { addTrashTypes } from './history/trash/schema.js';
import { addMenuMutations, addMenuTypes } from './menus/schema.js';
import { purgeCommand } from './model/changes/purge-command.js';
import { planModel, prepareModel } from './model/changes/reconcile.js';
import { addPathTypes } from './paths/schema.js';
import { renderField } from './posts/body.js';
import { postEditor } from './posts/editor.js';
import { POSTS } from './posts/entity.js';
import { addPostLists } from './posts/list-schema.js';
import { addPostMutations } from './posts/mutations.js';
import { addPostTypes } from './posts/schema.js';
import { previewAuthenticator } from './previews/actor.js';
import { addPreviewMutations } from './previews/mutations.js';
import { publishDueJob } from './publishing/publish.js';
import { eventsOf } from './publishing/publishable.js';
import { updateSearchIndex } from './search/job.js';
import { addSearch } from './search/schema.js';
import { addStructure } from './structure/schema.js';
import { TAGS } from './tags/entity.js';
import { addTagMutations } from './tags/mutations.js';
import { addTagTypes } from './tags/schema.js';
import { refuseLanguageClash } from './translations/edit.js';
import { addTagTranslations, addTranslations } from './translations/schema.js';
import { buildSortIndexes, languageSettings } from './translations/sort-indexes.js';

/** Posts, with their tags, authors, comments and previews. */
export const contentFeature = defineFeature({
  name: 'content',
  permissions: {
    'posts:read': sold(inPublication(MEMBERS, 'Read the bodies and comments of `MEMBERS` posts')),
    'drafts:read': inPublication(
      WRITERS,
      'Read posts and entries that are drafts or scheduled, and hand out previews of them',
    ),
    'posts:write': inPublication(WRITERS, 'Create, edit and delete posts'),
    'posts:publish': inPublication(WRITERS, 'Publish, schedule and unpublish posts'),
    'posts:pin': inPublication(EDITORS, 'Pin and unpin posts'),
    'tags:write': inPublication(EDITORS, 'Create, edit and delete tags'),
    'authors:write': inPublication(EDITORS, 'Create, edit and delete bylines'),
    'menus:write': inPublication(EDITORS, 'Create, edit and delete menus'),
    'redirects:write': inPublication(EDITORS, 'Add and delete redirects'),
    'comments:moderate': inPublication(EDITORS, "See, approve and delete anyone's comments, with masked addresses"),
    'comments:write': { level: 'account', description: "Add comments, and delete one's own" },
  },
  events: {
    ...eventsOf(POSTS),
    'comment.created': 'Comment',
    'comment.moderated': 'Comment',
    'comment.deleted': 'Comment',
    'tag.created': 'Tag',
    'tag.updated': 'Tag',
    'tag.deleted': 'Tag',
    'author.created': 'Author',
    'author.updated': 'Author',
    'author.deleted': 'Author',
    'menu.created': 'Menu',
    'menu.updated': 'Menu',
    'menu.deleted': 'Menu',
    'redirect.created': 'Redirect',
    'redirect.deleted': 'Redirect',
  },
  collections: [POSTS, TAGS, AUTHORS],
  settings: [contentCapSettings, historySettings, languageSettings],
  schema({ builder }): void {
    addAuthorTypes(builder);
    addCommentTypes(builder);
    addPostLists(builder);
    addPostTypes(builder);
    addTagTypes(builder);
    addSearch(builder);
    addRevisionTypes(builder);
    addTrashTypes(builder);
    addAuthorMutations(builder);
    addCommentMutations(builder);
    addPostMutations(builder);
    addPreviewMutations(builder);
    addTagMutations(builder);
    addPathTypes(builder);
    addStructure(builder);
    addTranslations(builder, POSTS);
    addTagTranslations(builder);
    addMenuTypes(builder);
    addMenuMutations(builder);
  },
  async prepare(platform, signal): Promise<void> {
    await prepareModel(platform, signal);
    await buildSortIndexes(platform, signal);
  },
  plan: planModel,
  commands: [purgeCommand],
  plugins: [inPhase('authenticate', useDraftView)],
  authenticators: [previewAuthenticator],
  hooks: [markdownRendering.on(renderField), valuesPurged.on(purgeValues), languageChanged.on(refuseLanguageClash)],
  jobs: [publishDueJob(POSTS, 'posts'), publishDueDraftsJob(postEditor, 'posts'), emptyTrash, updateSearchIndex],
});
