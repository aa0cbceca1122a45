import type { FieldMap as OutputFieldMap } from '@pothos/core';
import { collectionOf } from '../../../core/collection.js';
import type { Identified } from '../../../core/reading/entity.js';
import type { Builder, Fields } from '../../../graphql/builder.js';
import { addCustomField } from '../../../graphql/custom/output.js';
import { defineFeature, type Feature } from '../../../server/feature.js';
import { authorsField } from '../authors/schema.js';
import { entryEditor } from '../entries/edit.js';
import { type EntryType, entryType, permissionsOf } from '../entries/entry-type.js';
import { addEntryMutations } from '../entries/mutations.js';
import { addEntryType, entriesField } from '../entries/schema.js';
import { publishDueDraftsJob } from '../history/pending/publish.js';
import { postsField } from '../posts/list-schema.js';
import { publishDueJob } from '../publishing/publish.js';
import { eventsOf } from '../publishing/publishable.js';
import { tagsField } from '../tags/schema.js';
import { addTranslations } from '../translations/schema.js';
import { EXTENSIBLE, type Model, scopePrefixOf } from './content-type.js';
import { resolveFields } from './resolve.js';
import { reversesOf } from './reverse.js';

/** The feature that a project's `types` and `fields` come to. They must have passed `checkModel`. */
export function modelFeature({ fields = {}, types: declared = [] }: Model): Feature {
  const types = declared.map((type) => entryType({ ...type, fields: resolveFields(type.fields, type.name) }));
  return defineFeature({
    name: 'the content model',
    permissions: Object.assign({}, ...types.map(permissionsOf)),
    events: Object.assign({}, ...types.map(eventsOf)),
    collections: types,
    fields: Object.fromEntries([
      ...Object.entries(fields).map(([name, map]) => [name, resolveFields(map, `${name}Custom`)]),
      ...types.map(({ declaration }) => [declaration.name, declaration.fields]),
    ]),
    schema: ({ builder }) => addModel(builder, types),
    jobs: types.flatMap((type) => {
      const plural = scopePrefixOf(type.declaration);
      return [publishDueJob(type, plural), publishDueDraftsJob(entryEditor(type), plural)];
    }),
  });
}

const BUILT_IN_LISTS = { Post: postsField, Tag: tagsField, Author: authorsField };

function addModel(builder: Builder, types: EntryType[]): void {
  const { registry } = builder.options.app;
  const reverses = reversesOf(registry);
  const reversesOn = (name: string): typeof reverses => reverses.filter(({ target }) => target.entity.name === name);
  const reverseFields = <Parent extends Identified>(t: Fields<Parent>, name: string): OutputFieldMap =>
    Object.fromEntries(
      reversesOn(name).map((reverse) => {
        const type = types.find((one) => one === reverse.source);
        const builtIn = BUILT_IN_LISTS[reverse.source.entity.name as keyof typeof BUILT_IN_LISTS];
        return [reverse.name, type ? entriesField(t, type, reverse) : builtIn(t, reverse)];
      }),
    );

  for (const type of types) {
    addEntryType(builder, type, (t) => reverseFields(t, type.entity.name));
    addEntryMutations(builder, type);
    addTranslations(builder, type, { isSingleton: type.declaration.singleton });
  }
  const extended = new Set([
    ...EXTENSIBLE.filter((name) => registry.fields.has(name)),
    ...reverses.filter(({ target }) => !types.some((type) => type === target)).map(({ target }) => target.entity.name),
  ]);
  for (const name of extended) addCustomField(builder, collectionOf(registry, name), (t) => reverseFields(t, name));
}
