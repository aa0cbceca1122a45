import type { InputFieldMap } from '@pothos/core';
import type { Builder } from '../../../graphql/builder.js';
import { renderedLength } from '../../../graphql/custom/input.js';
import { inputFields } from '../../../graphql/field.js';
import { createdEdgeField, type InputFields, mutation, targetFields } from '../../../graphql/mutation.js';
import { ENTRIES_CAP } from '../caps.js';
import { addDraftMutations } from '../history/pending/mutations.js';
import { restorable } from '../history/trash/kinds.js';
import { addTrashMutations } from '../history/trash/schema.js';
import { addPublishingMutations, changedPayload } from '../publishing/schema.js';
import { translationInput } from '../translations/inputs.js';
import { createEntry, createEntryRules, entryEditor, requireNone, updateEntry, updateEntryRules } from './edit.js';
import type { EntryType } from './entry-type.js';
import { entryFields } from './fields.js';
import { entryList } from './list.js';
import { listingOf } from './schema.js';

export function addEntryMutations(builder: Builder, type: EntryType): void {
  const { entity, noun, one, scopes } = type;
  const { fields, singleton } = type.declaration;
  const payload = changedPayload(type);

  mutation(builder, `${noun}Create`, {
    description: `Creates ${one}, as a draft that the caller owns.`,
    access: scopes.write,
    input: (t): InputFieldMap => ({
      publicationId: t.id({ required: true, description: 'Where to create it.' }),
      ...inputFields(t, { ...fields, ...entryFields }, 'create'),
      ...translationInput(t),
    }),
    renders: renderedLength(fields),
    rules: createEntryRules(type),
    run: (context, input) => createEntry(context, type, input),
    payload: (t) => ({
      ...payload(t),
      ...(!singleton && {
        edge: createdEdgeField(t, entity, ({ publicationId }, actor) => ({
          list: entryList(type, listingOf(builder, type), { filter: { status: 'DRAFT' } }, actor),
          parentId: publicationId,
        })),
      }),
    }),
  });

  const update = {
    input: (t: InputFields): InputFieldMap => ({
      ...targetFields(t, entity),
      ...inputFields(t, { ...fields, ...entryFields }, 'update'),
    }),
    renders: renderedLength(fields),
    rules: updateEntryRules(type),
  };
  mutation(builder, `${noun}Update`, {
    description: `Changes ${one}. A field left out keeps its value, and null clears it. A group or a list is replaced whole.`,
    access: scopes.write,
    ...update,
    run: (context, input) => updateEntry(context, type, input),
    payload,
  });

  addPublishingMutations(builder, type);
  addDraftMutations(builder, entryEditor(type), { ...update, rules: (more) => updateEntryRules(type, more) });
  addTrashMutations(
    builder,
    restorable(
      type,
      ENTRIES_CAP,
      singleton
        ? (change, row) => requireNone(change, type, row.publicationId, row.data.translation_of ?? row.id)
        : undefined,
    ),
  );
}
